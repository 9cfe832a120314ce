#include <array>
#include <openssl/err.h>
#include <openssl/ssl.h>
#include <span>
#include <system_error>
#include <unistd.h>

#include <fmt/format.h>

#include <homonym/internal/messages/wire.hpp>
#include <homonym/internal/runtime/base/errors.hpp>
#include <homonym/internal/runtime/base/phrases.hpp>
#include <homonym/internal/runtime/cluster/network/tls.hpp>

// OpenSSL keeps one error queue for each thread. We clear it before every call. Otherwise the error
// from one refused peer would be blamed on the next.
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
  const auto error = result > 0 ? SSL_ERROR_NONE : SSL_get_error(ssl, result);
  // An orderly TLS shutdown is not an error here, since the socket closes after it anyway.
  if (error == SSL_ERROR_NONE || error == SSL_ERROR_WANT_READ || error == SSL_ERROR_ZERO_RETURN)
    return;
  if (SSL_get_app_data(ssl) != nullptr && SSL_is_init_finished(ssl) == 0)
    throw wire_error{"the TLS handshake shows that it has another secret than this node, or none"};
  const auto verified = SSL_get_verify_result(ssl);
  throw wire_error{"TLS: " + (verified != X509_V_OK
                                  ? fmt::format("its certificate is refused: {}",
                                                X509_verify_cert_error_string(verified))
                                  : openssl_reason())};
}

/// Runs a handshake in memory, to detect an expired certificate or one from another CA before a
/// peer does. Returns the expiry.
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
  std::shared_ptr<SSL_CTX> made{SSL_CTX_new(TLS_method()), SSL_CTX_free};
  if (!made)
    throw environment_error{"cannot set up TLS: " + openssl_reason()};
  SSL_CTX_set_min_proto_version(made.get(), least_version);
  SSL_CTX_set_verify(made.get(), SSL_VERIFY_PEER | SSL_VERIFY_FAIL_IF_NO_PEER_CERT, nullptr);
  // Trust an intermediate CA by itself. Otherwise the CA file would also need the root, which would
  // admit certificates from all of that root's other intermediates.
  X509_VERIFY_PARAM_set_flags(SSL_CTX_get0_param(made.get()), X509_V_FLAG_PARTIAL_CHAIN);
  ERR_clear_error();
  return made;
}

[[noreturn]] void refuse_file(std::string_view what, const std::string& path,
                              std::string_view why) {
  throw environment_error{
      fmt::format("cannot use the TLS {} {}: {}", what, printable(path, 200), why)};
}

void trust(SSL_CTX* context, const std::string& ca) {
  if (SSL_CTX_load_verify_file(context, ca.c_str()) != 1)
    refuse_file("CA", ca, openssl_reason());
}

std::chrono::sys_seconds expiry_of(const X509* certificate) {
  std::tm end{};
  ASN1_TIME_to_tm(X509_get0_notAfter(certificate), &end);
  return std::chrono::sys_seconds{std::chrono::seconds{timegm(&end)}};
}

std::chrono::sys_seconds earliest_expiry(const STACK_OF(X509) * chain) {
  auto earliest = std::chrono::sys_seconds::max();
  for (int each = 0; each < sk_X509_num(chain); ++each)
    earliest = std::min(earliest, expiry_of(sk_X509_value(chain, each)));
  return earliest;
}

void use_certificate(SSL_CTX* context, const std::string& certificate, const std::string& key) {
  SSL_CTX_set_num_tickets(context, 0);
  if (SSL_CTX_use_certificate_chain_file(context, certificate.c_str()) != 1)
    refuse_file("certificate", certificate, openssl_reason());
  bool wants_passphrase = false;
  SSL_CTX_set_default_passwd_cb_userdata(context, &wants_passphrase);
  SSL_CTX_set_default_passwd_cb(context, [](char*, int, int, void* asked) {
    if (asked != nullptr)
      *static_cast<bool*>(asked) = true;
    return -1;
  });
  const bool fits = SSL_CTX_use_PrivateKey_file(context, key.c_str(), SSL_FILETYPE_PEM) == 1 &&
                    SSL_CTX_check_private_key(context) == 1;
  SSL_CTX_set_default_passwd_cb_userdata(context, nullptr);
  if (!fits)
    refuse_file("key", key,
                wants_passphrase ? "it is encrypted; remove its passphrase with `openssl pkey`"
                                 : openssl_reason());
}

SSL* open_in_memory(SSL_CTX* context, bool as_client) {
  auto* ssl = SSL_new(context);
  if (ssl == nullptr)
    throw std::bad_alloc{};
  SSL_set_bio(ssl, BIO_new(BIO_s_mem()), BIO_new(BIO_s_mem()));
  (as_client ? SSL_set_connect_state : SSL_set_accept_state)(ssl);
  return ssl;
}

/// OpenSSL resumes no session unless it and its context have the same name.
constexpr std::array<unsigned char, 1> context_name{1};

/// OpenSSL takes a pre-shared key in the form of a session to resume.
SSL_SESSION* session_with(SSL* ssl, const link_key& shared) {
  constexpr std::array<unsigned char, 2> aes_128_gcm_sha256{0x13, 0x01};
  auto* made = SSL_SESSION_new();
  if (made != nullptr &&
      SSL_SESSION_set1_master_key(made, shared.key.data(), shared.key.size()) == 1 &&
      SSL_SESSION_set_cipher(made, SSL_CIPHER_find(ssl, aes_128_gcm_sha256.data())) == 1 &&
      SSL_SESSION_set1_id_context(made, context_name.data(), context_name.size()) == 1 &&
      SSL_SESSION_set_protocol_version(made, TLS1_3_VERSION) == 1)
    return made;
  SSL_SESSION_free(made);
  return nullptr;
}

const std::vector<link_key>& keys_of(SSL* ssl) {
  return *static_cast<const std::vector<link_key>*>(SSL_get_app_data(ssl));
}

int offer_key(SSL* ssl, const EVP_MD* /*hash*/, const unsigned char** name, std::size_t* length,
              SSL_SESSION** session) {
  const auto& offered = keys_of(ssl).front();
  *name = offered.name.data();
  *length = offered.name.size();
  *session = session_with(ssl, offered);
  return *session != nullptr ? 1 : 0;
}

int find_key(SSL* ssl, const unsigned char* name, std::size_t length, SSL_SESSION** session) {
  *session = nullptr;
  for (const auto& known : keys_of(ssl))
    if (*session == nullptr && std::ranges::equal(known.name, std::span{name, length}))
      *session = session_with(ssl, known);
  return *session != nullptr ? 1 : 0;
}

void trust_the_system(SSL_CTX* context) {
  SSL_CTX_set_default_verify_paths(context);
  if (std::getenv("SSL_CERT_FILE") != nullptr || access(X509_get_default_cert_dir(), F_OK) == 0)
    return;
  // The bundle's OpenSSL knows only where Debian keeps them.
  for (const auto* file : {"/etc/ssl/certs/ca-certificates.crt", "/etc/pki/tls/certs/ca-bundle.crt",
                           "/etc/ssl/ca-bundle.pem", "/etc/ssl/cert.pem"})
    if (SSL_CTX_load_verify_file(context, file) == 1)
      return;
}

} // namespace

tls_session::tls_session(ssl_st* owned, std::vector<link_key> keys) : ssl_(owned, SSL_free) {
  if (keys.empty())
    return;
  keys_ = std::make_unique<std::vector<link_key>>(std::move(keys));
  SSL_set_app_data(owned, keys_.get());
}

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
    // This fails only if the session has already failed, which `decrypt` reports.
    SSL_write(ssl_.get(), plain.data(), static_cast<int>(plain.size()));
    plain.clear();
  }
  auto* outgoing = SSL_get_wbio(ssl_.get());
  const auto start = to_send.size();
  to_send.resize(start + BIO_ctrl_pending(outgoing));
  BIO_read(outgoing, to_send.data() + start, static_cast<int>(to_send.size() - start));
}

std::chrono::sys_seconds tls_session::peer_expiry() const {
  return earliest_expiry(SSL_get0_verified_chain(ssl_.get()));
}

void tls_session::say_goodbye(std::string& to_send) {
  ERR_clear_error();
  SSL_shutdown(ssl_.get());
  std::string nothing;
  encrypt(nothing, to_send);
}

tls_context::tls_context(const std::string& certificate, const std::string& key)
    : context_(make_context(TLS1_2_VERSION)) {
  auto* context = context_.get();
  SSL_CTX_set_verify(context, SSL_VERIFY_NONE, nullptr);
  SSL_CTX_set_session_cache_mode(context, SSL_SESS_CACHE_OFF);
  SSL_CTX_set_options(context, SSL_OP_NO_RENEGOTIATION | SSL_OP_NO_TICKET);
  SSL_CTX_set_mode(context, SSL_MODE_RELEASE_BUFFERS); // Most connections only wait.
  use_certificate(context, certificate, key);
  const auto* own = SSL_CTX_get0_certificate(context);
  if (X509_cmp_current_time(X509_get0_notAfter(own)) < 0)
    refuse_file("certificate", certificate, "it has expired");
  if (X509_cmp_current_time(X509_get0_notBefore(own)) > 0)
    refuse_file("certificate", certificate, "it is not valid yet");
  STACK_OF(X509)* chain = nullptr;
  SSL_CTX_ctrl(context, SSL_CTRL_GET_CHAIN_CERTS, 0, static_cast<void*>(&chain));
  expiry_ = std::min(expiry_of(own), earliest_expiry(chain));
}

tls_context::tls_context(const tls_files& files) : context_(make_context(TLS1_3_VERSION)) {
  auto* context = context_.get();
  use_certificate(context, files.certificate, files.key);
  trust(context, files.ca);
  try {
    expiry_ = shake_hands_with_itself(*this);
  } catch (const wire_error& failure) {
    throw environment_error{fmt::format("peers would refuse {} under the CA {}. {}",
                                        printable(files.certificate, 200), printable(files.ca, 200),
                                        failure.what())};
  }
}

/// It has no certificate and trusts none, so a handshake without a key cannot succeed.
tls_context::tls_context(std::vector<link_key> keys)
    : context_(make_context(TLS1_3_VERSION)), keys_(std::move(keys)) {
  auto* context = context_.get();
  SSL_CTX_set_num_tickets(context, 0);
  // Without an ephemeral exchange, whoever learns the secret could read recorded traffic. A
  // system's configuration may have allowed that.
  SSL_CTX_clear_options(context, SSL_OP_ALLOW_NO_DHE_KEX);
  // A key belongs to one hash function.
  SSL_CTX_set_ciphersuites(context, "TLS_AES_128_GCM_SHA256:TLS_CHACHA20_POLY1305_SHA256");
  SSL_CTX_set_session_id_context(context, context_name.data(), context_name.size());
  SSL_CTX_set_session_cache_mode(context, SSL_SESS_CACHE_OFF);
  SSL_CTX_set_psk_use_session_callback(context, offer_key);
  SSL_CTX_set_psk_find_session_callback(context, find_key);
}

tls_session tls_context::open(bool as_client, bool with_second_key) const {
  return tls_session{open_in_memory(context_.get(), as_client),
                     with_second_key && has_second_key() ? std::vector{keys_[1]} : keys_};
}

tls_session open_https(const std::string& host, const std::string& ca) {
  const auto context = make_context(TLS1_2_VERSION);
  if (ca.empty())
    trust_the_system(context.get());
  else
    trust(context.get(), ca);
  auto* ssl = open_in_memory(context.get(), true);
  tls_session opened{ssl};
  auto* wanted = SSL_get0_param(ssl);
  if (X509_VERIFY_PARAM_set1_ip_asc(wanted, host.c_str()) == 1)
    return opened;
  auto name = host;
  if (X509_VERIFY_PARAM_set1_host(wanted, name.data(), name.size()) != 1)
    throw environment_error{"no certificate can be checked against " + in_quotes(host)};
  SSL_ctrl(ssl, SSL_CTRL_SET_TLSEXT_HOSTNAME, TLSEXT_NAMETYPE_host_name, name.data());
  return opened;
}

} // namespace homonym
