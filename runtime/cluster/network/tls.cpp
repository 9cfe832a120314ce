#include <array>
#include <openssl/err.h>
#include <openssl/ssl.h>
#include <system_error>

#include <fmt/format.h>

#include <homonym/internal/messages/wire.hpp>
#include <homonym/internal/runtime/base/errors.hpp>
#include <homonym/internal/runtime/base/phrases.hpp>
#include <homonym/internal/runtime/cluster/network/openssl_loader.hpp>
#include <homonym/internal/runtime/cluster/network/tls.hpp>

// OpenSSL keeps one queue of errors for each thread. It is cleared before every call, or one
// refused peer would seem to be the failure of the next.
namespace homonym {
namespace {

std::string openssl_reason() {
  const auto code = HOMONYM_SSL(ERR_peek_error)();
  if (ERR_SYSTEM_ERROR(code))
    return std::generic_category().message(ERR_GET_REASON(code));
  const auto* reason = HOMONYM_SSL(ERR_reason_error_string)(code);
  return reason != nullptr ? reason : "the connection was closed";
}

void require_progress(SSL* ssl, int result) {
  if (result > 0 || HOMONYM_SSL(SSL_get_error)(ssl, result) == SSL_ERROR_WANT_READ)
    return;
  const auto verified = HOMONYM_SSL(SSL_get_verify_result)(ssl);
  throw wire_error{"TLS: " +
                   (verified != X509_V_OK
                        ? fmt::format("its certificate is refused: {}",
                                      HOMONYM_SSL(X509_verify_cert_error_string)(verified))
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

tls_session::tls_session(ssl_st* owned) : ssl_(owned, HOMONYM_SSL(SSL_free)) {}

void tls_session::decrypt(std::string_view received, std::string& plain) {
  HOMONYM_SSL(BIO_write)
  (HOMONYM_SSL(SSL_get_rbio)(ssl_.get()), received.data(), static_cast<int>(received.size()));
  std::array<char, 4096> block{};
  for (int count = 1; count > 0;) {
    HOMONYM_SSL(ERR_clear_error)();
    count = HOMONYM_SSL(SSL_read)(ssl_.get(), block.data(), block.size());
    require_progress(ssl_.get(), count);
    plain.append(block.data(), static_cast<std::size_t>(std::max(0, count)));
  }
}

void tls_session::encrypt(std::string& plain, std::string& to_send) {
  HOMONYM_SSL(ERR_clear_error)();
  if (HOMONYM_SSL(SSL_in_before)(ssl_.get()) != 0)
    HOMONYM_SSL(SSL_do_handshake)(ssl_.get());
  if (HOMONYM_SSL(SSL_is_init_finished)(ssl_.get()) != 0 && !plain.empty()) {
    // It only fails on a session that has failed, which `decrypt` reports.
    HOMONYM_SSL(SSL_write)(ssl_.get(), plain.data(), static_cast<int>(plain.size()));
    plain.clear();
  }
  auto* outgoing = HOMONYM_SSL(SSL_get_wbio)(ssl_.get());
  const auto start = to_send.size();
  to_send.resize(start + HOMONYM_SSL(BIO_ctrl_pending)(outgoing));
  HOMONYM_SSL(BIO_read)(outgoing, to_send.data() + start, static_cast<int>(to_send.size() - start));
}

tls_context::tls_context(const tls_files& files)
    : context_(HOMONYM_SSL(SSL_CTX_new)(HOMONYM_SSL(TLS_method)()), HOMONYM_SSL(SSL_CTX_free)) {
  auto* context = context_.get();
  const auto load = [](std::string_view what, const std::string& path, auto loader) {
    HOMONYM_SSL(ERR_clear_error)();
    if (loader(path.c_str()) != 1)
      throw environment_error{fmt::format("cannot use the TLS {} {}: {}", what,
                                          printable(path, 200), openssl_reason())};
  };
  HOMONYM_SSL(SSL_CTX_ctrl)(context, SSL_CTRL_SET_MIN_PROTO_VERSION, TLS1_3_VERSION, nullptr);
  HOMONYM_SSL(SSL_CTX_set_verify)
  (context, SSL_VERIFY_PEER | SSL_VERIFY_FAIL_IF_NO_PEER_CERT, nullptr);
  HOMONYM_SSL(SSL_CTX_set_num_tickets)(context, 0);
  // An encrypted key must fail rather than wait at a prompt.
  HOMONYM_SSL(SSL_CTX_set_default_passwd_cb)(context, [](char*, int, int, void*) { return -1; });
  load("certificate", files.certificate, [=](const char* path) {
    return HOMONYM_SSL(SSL_CTX_use_certificate_chain_file)(context, path);
  });
  load("key", files.key, [=](const char* path) {
    return HOMONYM_SSL(SSL_CTX_use_PrivateKey_file)(context, path, SSL_FILETYPE_PEM) == 1
               ? HOMONYM_SSL(SSL_CTX_check_private_key)(context)
               : 0;
  });
  load("CA", files.ca,
       [=](const char* path) { return HOMONYM_SSL(SSL_CTX_load_verify_file)(context, path); });
  try {
    shake_hands_with_itself(*this);
  } catch (const wire_error& failure) {
    throw environment_error{fmt::format("peers would refuse {} under the CA {}. {}",
                                        printable(files.certificate, 200), printable(files.ca, 200),
                                        failure.what())};
  }
}

tls_session tls_context::open(bool as_client) const {
  auto* ssl = HOMONYM_SSL(SSL_new)(context_.get());
  if (ssl == nullptr)
    throw std::bad_alloc{};
  HOMONYM_SSL(SSL_set_bio)
  (ssl, HOMONYM_SSL(BIO_new)(HOMONYM_SSL(BIO_s_mem)()),
   HOMONYM_SSL(BIO_new)(HOMONYM_SSL(BIO_s_mem)()));
  (as_client ? HOMONYM_SSL(SSL_set_connect_state) : HOMONYM_SSL(SSL_set_accept_state))(ssl);
  return tls_session{ssl};
}

} // namespace homonym
