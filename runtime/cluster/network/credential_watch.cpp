#include <fmt/chrono.h>

#include <homonym/internal/runtime/base/errors.hpp>
#include <homonym/internal/runtime/base/text_file.hpp>
#include <homonym/internal/runtime/cluster/network/credential_watch.hpp>

namespace homonym {
namespace {

/// Changes are detected by content. Modification times would miss a symbolic link that is pointed
/// at an older file.
std::string contents_of_all(const tls_files& files) {
  std::string all;
  for (const auto* path : {&files.certificate, &files.key, &files.ca}) {
    try {
      all += read_file(*path, std::size_t{4} << 20U);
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

credential_watch::credential_watch(tls_files files)
    : files_(std::move(files)), contents_(contents_of_all(files_)), first_(files_),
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
  if (now >= next_try_ || contents_of_all(files_) != contents_)
    load();
  const auto left =
      expiry() - std::chrono::floor<std::chrono::seconds>(std::chrono::system_clock::now());
  if (left > warning_time || now < next_warning_)
    return;
  next_warning_ = now + std::chrono::hours{left > std::chrono::days{2} ? 24 : 1};
  notice_(notice_level::warning,
          fmt::format("the TLS certificate or its CA {} at {}; no link can be made after that",
                      left.count() > 0 ? "expires" : "expired", as_date(expiry())));
}

void credential_watch::load() {
  contents_ = contents_of_all(files_);
  try {
    tls_context renewed{files_};
    expiry_ = renewed.expiry();
    next_try_ = moment::max();
    next_warning_ = {};
    renew_(std::move(renewed));
    notice_(notice_level::info, "reloaded the certificates, valid until " + as_date(expiry()));
  } catch (const environment_error& failure) {
    // Retry even if the files do not change, since the certificate may just not be valid yet.
    next_try_ = std::chrono::steady_clock::now() + std::chrono::minutes{1};
    notice_(notice_level::warning, fmt::format("keeping the old certificates: {}", failure.what()));
  }
}

} // namespace homonym
