#include <array>
#include <openssl/err.h>
#include <openssl/ssl.h>
#include <system_error>

#include <fmt/format.h>

#include <homonym/internal/messages/wire.hpp>
#include <homonym/internal/runtime/network/tls.hpp>
#include <homonym/internal/runtime/text/errors.hpp>
#include <homonym/internal/runtime/text/phrases.hpp>

// OpenSSL keeps one queue of errors for each thread. It is cleared before every call, or one
// refused peer would seem to be the failure of the next.
namespace homonym {
namespace {

std::string openssl_reason() {
  const auto code = ERR_peek_error();
  if (ERR_SYSTEM_ERROR(code))
    return std::generic_category().message(ERR_GET_REASON(code));
  const auto* reason = ERR_reason_error_string(code);
  return reason != nullptr ? reason : "the connection was closed";
}

void require_progress(SSL* ssl, int result) {
  if (result > 0 || SSL_get_error(ssl, result) == SSL_ERROR_WANT_READ)
    return;
  const auto verified = SSL_get_verify_result(ssl);
  throw wire_error{"TLS: " + (verified != X509_V_OK
                                  ? fmt::format("its certificate is refused: {}",
                                                X509_verify_cert_error_string(verified))
                                  : openssl_reason())};
}

/// Finds an expired certificate, or one from another CA, before any peer does.
void shake_hands_with_itself(const tls_context& context) {
  std::array ends{context.open(true), context.open(false)};
  std::string nothing;
  for (std::size_t turn = 0; turn < 4; ++turn) {
    std::string sent;
    ends.at(turn % 2).encrypt(nothing, sent);
    ends.at(1 - turn % 2).decrypt(sent, nothing);
  }
}

} // namespace

tls_session::tls_session(ssl_st* owned) : ssl_(owned, SSL_free) {}

void tls_session::decrypt(std::string_view received, std::string& plain) {
  BIO_write(SSL_get_rbio(ssl_.get()), received.data(), static_cast<int>(received.size()));
  std::array<char, 4096> block{};
  for (int count = 1; count > 0;) {
    ERR_clear_error();
    count = SSL_read(ssl_.get(), block.data(), block.size());
    require_progress(ssl_.get(), count);
    plain.append(block.data(), static_cast<std::size_t>(std::max(0, count)));
  }
}

void tls_session::encrypt(std::string& plain, std::string& to_send) {
  ERR_clear_error();
  if (SSL_in_before(ssl_.get()) != 0)
    SSL_do_handshake(ssl_.get());
  if (SSL_is_init_finished(ssl_.get()) != 0 && !plain.empty()) {
    // It only fails on a session that has failed, which `decrypt` reports.
    SSL_write(ssl_.get(), plain.data(), static_cast<int>(plain.size()));
    plain.clear();
  }
  auto* outgoing = SSL_get_wbio(ssl_.get());
  const auto start = to_send.size();
  to_send.resize(start + BIO_ctrl_pending(outgoing));
  BIO_read(outgoing, to_send.data() + start, static_cast<int>(to_send.size() - start));
}

tls_context::tls_context(const tls_files& files)
    : context_(SSL_CTX_new(TLS_method()), SSL_CTX_free) {
  auto* context = context_.get();
  const auto load = [](std::string_view what, const std::string& path, auto loader) {
    ERR_clear_error();
    if (loader(path.c_str()) != 1)
      throw environment_error{fmt::format("cannot use the TLS {} {}: {}", what,
                                          printable(path, 200), openssl_reason())};
  };
  SSL_CTX_set_min_proto_version(context, TLS1_3_VERSION);
  SSL_CTX_set_verify(context, SSL_VERIFY_PEER | SSL_VERIFY_FAIL_IF_NO_PEER_CERT, nullptr);
  SSL_CTX_set_num_tickets(context, 0);
  // An encrypted key must fail rather than wait at a prompt.
  SSL_CTX_set_default_passwd_cb(context, [](char*, int, int, void*) { return -1; });
  load("certificate", files.certificate,
       [=](const char* path) { return SSL_CTX_use_certificate_chain_file(context, path); });
  load("key", files.key, [=](const char* path) {
    return SSL_CTX_use_PrivateKey_file(context, path, SSL_FILETYPE_PEM) == 1
               ? SSL_CTX_check_private_key(context)
               : 0;
  });
  load("CA", files.ca, [=](const char* path) { return SSL_CTX_load_verify_file(context, path); });
  try {
    shake_hands_with_itself(*this);
  } catch (const wire_error& failure) {
    throw environment_error{fmt::format("peers would refuse {} under the CA {}. {}",
                                        printable(files.certificate, 200), printable(files.ca, 200),
                                        failure.what())};
  }
}

tls_session tls_context::open(bool as_client) const {
  auto* ssl = SSL_new(context_.get());
  if (ssl == nullptr)
    throw std::bad_alloc{};
  SSL_set_bio(ssl, BIO_new(BIO_s_mem()), BIO_new(BIO_s_mem()));
  (as_client ? SSL_set_connect_state : SSL_set_accept_state)(ssl);
  return tls_session{ssl};
}

} // namespace homonym
