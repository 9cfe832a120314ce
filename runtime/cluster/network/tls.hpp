#pragma once

#include <chrono>
#include <memory>
#include <string>
#include <string_view>

struct ssl_st;
struct ssl_ctx_st;

namespace homonym {

/// PEM files. A peer is trusted if `ca` signed its certificate, whatever name that bears, so clones
/// can share one.
struct tls_files {
  std::string certificate;
  std::string key;
  std::string ca;
};

/// One end of a TLS connection, apart from any socket. Throws a `wire_error` when the peer fails.
class tls_session {
public:
  explicit tls_session(ssl_st* owned);

  /// Appends the plaintext that `received` completes.
  void decrypt(std::string_view received, std::string& plain);

  /// Takes `plain` once the handshake is done. Appends whatever has to be sent.
  void encrypt(std::string& plain, std::string& to_send);

  /// After the handshake: when the first certificate in the peer's chain expires.
  std::chrono::sys_seconds peer_expiry() const;

private:
  std::unique_ptr<ssl_st, void (*)(ssl_st*)> ssl_;
};

/// For links between nodes: TLS 1.3, with a certificate at both ends.
class tls_context {
public:
  /// Throws an `environment_error` unless the files would let two nodes that hold them connect.
  explicit tls_context(const tls_files& files);

  tls_session open(bool as_client) const;

  /// When the certificate expires, or one above it if that is sooner.
  std::chrono::sys_seconds expiry() const { return expiry_; }

private:
  std::shared_ptr<ssl_ctx_st> context_;
  std::chrono::sys_seconds expiry_;
};

/// The client's end of HTTPS. The server must have a certificate for `host` from `ca`, or from one
/// of the system's authorities if that is empty. Throws an `environment_error`.
tls_session open_https(const std::string& host, const std::string& ca);

} // namespace homonym
