#include <fmt/chrono.h>

#include <homonym/internal/runtime/base/errors.hpp>
#include <homonym/internal/runtime/base/phrases.hpp>
#include <homonym/internal/runtime/base/text_file.hpp>
#include <homonym/internal/runtime/cluster/network/credential_watch.hpp>

namespace homonym {
namespace {

/// Changes are detected by content. Modification times would miss a symbolic link that is pointed
/// at an older file.
std::string contents_of_all(const std::vector<std::string>& files) {
  std::string all;
  for (const auto& path : files) {
    try {
      all += read_file(path, std::size_t{4} << 20U);
    } catch (const input_error& failure) {
      all += failure.what();
    }
  }
  return all;
}

std::string as_date(std::chrono::sys_seconds moment) {
  return fmt::format("{:%F %T} UTC", fmt::gmtime(moment.time_since_epoch().count()));
}

} // namespace

credential_source link_credentials(const network_options& options) {
  const auto& file = options.secret_file;
  if (options.tls && !(options.secret + file).empty())
    throw input_error{"links use either certificates or a secret; remove --tls-cert, --tls-key and "
                      "--tls-ca, or else " +
                      std::string{file.empty() ? "HOMONYM_SECRET" : "--secret-file"}};
  if (const auto& tls = options.tls)
    return {"certificates",
            {tls->certificate, tls->key, tls->ca},
            [files = *tls] { return tls_context{files}; },
            "no link can be made after that"};
  if (file.empty())
    return {"secret", {}, [secret = options.secret] {
              return tls_context{keys_of_secrets(secret, "HOMONYM_SECRET")};
            }};
  return {"secret", {file}, [file] {
            return tls_context{
                keys_of_secrets(read_file(file, 4 * longest_secret), printable(file, 200))};
          }};
}

credential_watch::credential_watch(credential_source source)
    : source_(std::move(source)), contents_(contents_of_all(source_.files)), first_(source_.load()),
      expiry_(first_.expiry()) {}

void credential_watch::start(std::function<void(tls_context)> renew, notice_sink notice) {
  renew_ = std::move(renew);
  notice_ = std::move(notice);
  thread_.emplace([this] { look(); });
}

void credential_watch::reload() {
  thread_.value().post([this] { load(); });
}

void credential_watch::look() {
  const auto now = std::chrono::steady_clock::now();
  if (now >= next_try_ || contents_of_all(source_.files) != contents_)
    load();
  const auto end = expiry();
  if (!end)
    return;
  const auto left =
      *end - std::chrono::floor<std::chrono::seconds>(std::chrono::system_clock::now());
  if (left > warning_time || now < next_warning_)
    return;
  next_warning_ = now + std::chrono::hours{left > std::chrono::days{2} ? 24 : 1};
  notice_(notice_level::warning, fmt::format("the TLS certificate or its CA {} at {}; {}",
                                             left.count() > 0 ? "expires" : "expired",
                                             as_date(*end), source_.after_expiry));
}

void credential_watch::load() {
  contents_ = contents_of_all(source_.files);
  try {
    auto renewed = source_.load();
    const auto end = renewed.expiry();
    {
      const std::lock_guard held{lock_};
      expiry_ = end;
    }
    next_try_ = moment::max();
    next_warning_ = {};
    renew_(std::move(renewed));
    notice_(notice_level::info,
            "reloaded the " + source_.name + (end ? ", valid until " + as_date(*end) : ""));
  } catch (const std::runtime_error& failure) {
    // Retry even if the files do not change, since the certificate may just not be valid yet.
    next_try_ = std::chrono::steady_clock::now() + std::chrono::minutes{1};
    notice_(notice_level::warning,
            fmt::format("keeping the old {}: {}", source_.name, failure.what()));
  }
}

} // namespace homonym
