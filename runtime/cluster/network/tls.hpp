#pragma once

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

/// One end of a mutually authenticated TLS 1.3 connection, apart from any socket. Throws a
/// `wire_error` when the peer fails.
class tls_session {
public:
  explicit tls_session(ssl_st* owned);

  /// Appends the plaintext that `received` completes.
  void decrypt(std::string_view received, std::string& plain);

  /// Takes `plain` once the handshake is done. Appends whatever has to be sent.
  void encrypt(std::string& plain, std::string& to_send);

private:
  std::unique_ptr<ssl_st, void (*)(ssl_st*)> ssl_;
};

class tls_context {
public:
  /// Throws an `environment_error` unless the files would let two nodes that hold them connect.
  explicit tls_context(const tls_files& files);

  tls_session open(bool as_client) const;

private:
  std::shared_ptr<ssl_ctx_st> context_;
};

} // namespace homonym
