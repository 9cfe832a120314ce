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
  const auto error = result > 0 ? SSL_ERROR_NONE : HOMONYM_SSL(SSL_get_error)(ssl, result);
  // After an orderly goodbye, the socket closes too.
  if (error == SSL_ERROR_NONE || error == SSL_ERROR_WANT_READ || error == SSL_ERROR_ZERO_RETURN)
    return;
  const auto verified = HOMONYM_SSL(SSL_get_verify_result)(ssl);
  throw wire_error{"TLS: " +
                   (verified != X509_V_OK
                        ? fmt::format("its certificate is refused: {}",
                                      HOMONYM_SSL(X509_verify_cert_error_string)(verified))
                        : openssl_reason())};
}

/// Finds an expired certificate, or one from another CA, before any peer does. Returns the expiry.
std::chrono::sys_seconds shake_hands_with_itself(const tls_context& context) {
  std::array ends{context.open(true), context.open(false)};
  std::string nothing;
  for (std::size_t turn = 0; turn < 4; ++turn) {
    std::string sent;
    ends.at(turn % 2).encrypt(nothing, sent);
    ends.at(1 - turn % 2).decrypt(sent, nothing);
  }
  return ends.front().peer_expiry();
}

std::shared_ptr<SSL_CTX> make_context(int least_version) {
  std::shared_ptr<SSL_CTX> made{HOMONYM_SSL(SSL_CTX_new)(HOMONYM_SSL(TLS_method)()),
                                HOMONYM_SSL(SSL_CTX_free)};
  if (!made)
    throw environment_error{"cannot set up TLS: " + openssl_reason()};
  HOMONYM_SSL(SSL_CTX_ctrl)(made.get(), SSL_CTRL_SET_MIN_PROTO_VERSION, least_version, nullptr);
  HOMONYM_SSL(SSL_CTX_set_verify)
  (made.get(), SSL_VERIFY_PEER | SSL_VERIFY_FAIL_IF_NO_PEER_CERT, nullptr);
  // Otherwise an intermediate CA would need its root beside it, and the root admits its siblings.
  HOMONYM_SSL(X509_VERIFY_PARAM_set_flags)
  (HOMONYM_SSL(SSL_CTX_get0_param)(made.get()), X509_V_FLAG_PARTIAL_CHAIN);
  HOMONYM_SSL(ERR_clear_error)();
  return made;
}

[[noreturn]] void refuse_file(std::string_view what, const std::string& path,
                              std::string_view why) {
  throw environment_error{
      fmt::format("cannot use the TLS {} {}: {}", what, printable(path, 200), why)};
}

void trust(SSL_CTX* context, const std::string& ca) {
  if (HOMONYM_SSL(SSL_CTX_load_verify_file)(context, ca.c_str()) != 1)
    refuse_file("CA", ca, openssl_reason());
}

void use_key(SSL_CTX* context, const std::string& path) {
  bool wants_passphrase = false;
  HOMONYM_SSL(SSL_CTX_set_default_passwd_cb_userdata)(context, &wants_passphrase);
  HOMONYM_SSL(SSL_CTX_set_default_passwd_cb)
  (context, [](char*, int, int, void* asked) {
    if (asked != nullptr)
      *static_cast<bool*>(asked) = true;
    return -1;
  });
  const bool fits =
      HOMONYM_SSL(SSL_CTX_use_PrivateKey_file)(context, path.c_str(), SSL_FILETYPE_PEM) == 1 &&
      HOMONYM_SSL(SSL_CTX_check_private_key)(context) == 1;
  HOMONYM_SSL(SSL_CTX_set_default_passwd_cb_userdata)(context, nullptr);
  if (!fits)
    refuse_file("key", path,
                wants_passphrase ? "it is encrypted; remove its passphrase with `openssl pkey`"
                                 : openssl_reason());
}

SSL* open_in_memory(SSL_CTX* context, bool as_client) {
  auto* ssl = HOMONYM_SSL(SSL_new)(context);
  if (ssl == nullptr)
    throw std::bad_alloc{};
  HOMONYM_SSL(SSL_set_bio)
  (ssl, HOMONYM_SSL(BIO_new)(HOMONYM_SSL(BIO_s_mem)()),
   HOMONYM_SSL(BIO_new)(HOMONYM_SSL(BIO_s_mem)()));
  (as_client ? HOMONYM_SSL(SSL_set_connect_state) : HOMONYM_SSL(SSL_set_accept_state))(ssl);
  return ssl;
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

std::chrono::sys_seconds tls_session::peer_expiry() const {
  const auto* chain =
      reinterpret_cast<const OPENSSL_STACK*>(HOMONYM_SSL(SSL_get0_verified_chain)(ssl_.get()));
  auto earliest = std::chrono::sys_seconds::max();
  for (int each = 0; each < HOMONYM_SSL(OPENSSL_sk_num)(chain); ++each) {
    const auto* certificate = static_cast<const X509*>(HOMONYM_SSL(OPENSSL_sk_value)(chain, each));
    std::tm end{};
    HOMONYM_SSL(ASN1_TIME_to_tm)(HOMONYM_SSL(X509_get0_notAfter)(certificate), &end);
    earliest = std::min(earliest, std::chrono::sys_seconds{std::chrono::seconds{timegm(&end)}});
  }
  return earliest;
}

tls_context::tls_context(const tls_files& files) : context_(make_context(TLS1_3_VERSION)) {
  auto* context = context_.get();
  HOMONYM_SSL(SSL_CTX_set_num_tickets)(context, 0);
  if (HOMONYM_SSL(SSL_CTX_use_certificate_chain_file)(context, files.certificate.c_str()) != 1)
    refuse_file("certificate", files.certificate, openssl_reason());
  use_key(context, files.key);
  trust(context, files.ca);
  try {
    expiry_ = shake_hands_with_itself(*this);
  } catch (const wire_error& failure) {
    throw environment_error{fmt::format("peers would refuse {} under the CA {}. {}",
                                        printable(files.certificate, 200), printable(files.ca, 200),
                                        failure.what())};
  }
}

tls_session tls_context::open(bool as_client) const {
  return tls_session{open_in_memory(context_.get(), as_client)};
}

tls_session open_https(const std::string& host, const std::string& ca) {
  const auto context = make_context(TLS1_2_VERSION);
  if (ca.empty())
    HOMONYM_SSL(SSL_CTX_set_default_verify_paths)(context.get());
  else
    trust(context.get(), ca);
  auto* ssl = open_in_memory(context.get(), true);
  tls_session opened{ssl};
  auto* wanted = HOMONYM_SSL(SSL_get0_param)(ssl);
  if (HOMONYM_SSL(X509_VERIFY_PARAM_set1_ip_asc)(wanted, host.c_str()) == 1)
    return opened;
  auto name = host;
  if (HOMONYM_SSL(X509_VERIFY_PARAM_set1_host)(wanted, name.data(), name.size()) != 1)
    throw environment_error{"no certificate can be checked against " + in_quotes(host)};
  HOMONYM_SSL(SSL_ctrl)(ssl, SSL_CTRL_SET_TLSEXT_HOSTNAME, TLSEXT_NAMETYPE_host_name, name.data());
  return opened;
}

} // namespace homonym
