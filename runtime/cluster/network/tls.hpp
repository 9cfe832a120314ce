#pragma once

#include <chrono>
#include <memory>
#include <optional>
#include <string>
#include <string_view>

#include <homonym/internal/runtime/cluster/network/shared_secret.hpp>

struct ssl_st;
struct ssl_ctx_st;

namespace homonym {

/// Paths of PEM files. A peer is trusted if `ca` signed its certificate. The name in it is not
/// checked, so cloned nodes can share one certificate.
struct tls_files {
  std::string certificate;
  std::string key;
  std::string ca;
};

/// One end of a TLS connection. It works on buffers and has no socket. Throws a `wire_error` if the
/// peer fails the handshake or breaks the protocol.
class tls_session {
public:
  /// With `keys`, a client proves the first, and a server accepts any.
  explicit tls_session(ssl_st* owned, std::vector<link_key> keys = {});

  /// Decrypts `received`, and appends to `plain` whatever plaintext is now complete.
  void decrypt(std::string_view received, std::string& plain);

  /// Encrypts and clears `plain`, unless the handshake is still under way. Appends all pending
  /// output, including handshake messages, to `to_send`.
  void encrypt(std::string& plain, std::string& to_send);

  /// Appends the alert that tells the peer that nothing was cut off.
  void say_goodbye(std::string& to_send);
  /// Returns the earliest expiry in the peer's certificate chain. Call after the handshake.
  std::chrono::sys_seconds peer_expiry() const;

private:
  std::unique_ptr<std::vector<link_key>> keys_; // OpenSSL points to them.
  std::unique_ptr<ssl_st, void (*)(ssl_st*)> ssl_;
};

/// For links between nodes: TLS 1.3, with a certificate or the same secret at both ends.
class tls_context {
public:
  /// Throws an `environment_error` unless the files would let two nodes that hold them connect.
  explicit tls_context(const tls_files& files);

  explicit tls_context(std::vector<link_key> keys);
  /// For the server's end of HTTPS instead: TLS 1.2 or 1.3, and any client. Throws an
  /// `environment_error` unless the key fits and the certificate is valid now.
  tls_context(const std::string& certificate, const std::string& key);

  /// TLS lets a client offer only one key, so `with_second_key` is for a second attempt.
  tls_session open(bool as_client, bool with_second_key = false) const;
  bool has_keys() const { return !keys_.empty(); }
  bool has_second_key() const { return keys_.size() > 1; }

  /// The earliest expiry in the certificate's chain, including the CA.
  std::optional<std::chrono::sys_seconds> expiry() const { return expiry_; }

private:
  std::shared_ptr<ssl_ctx_st> context_;
  std::optional<std::chrono::sys_seconds> expiry_;
  std::vector<link_key> keys_;
};

/// Opens the client's end of an HTTPS connection. The server must have a certificate for `host`
/// from `ca`, or from one of the system's CAs if `ca` is empty. Throws an `environment_error`.
tls_session open_https(const std::string& host, const std::string& ca);

} // namespace homonym
