#pragma once

#include <mutex>
#include <optional>

#include <homonym/internal/runtime/base/notice.hpp>
#include <homonym/internal/runtime/base/worker.hpp>
#include <homonym/internal/runtime/cluster/network/network_options.hpp>

namespace homonym {

/// Where a TLS context comes from.
struct credential_source {
  std::string name; ///< For the log, as in "reloaded the secret".
  std::vector<std::string> files;
  std::function<tls_context()> load; ///< Throws if the files are unusable.
  std::string after_expiry;          ///< What an expiry would cause, for the warning about it.
};

/// For links between nodes. Throws an `input_error` if there are both certificates and a secret.
credential_source link_credentials(const network_options& options);

/// Reads the files of a source every second, and loads them again when they have changed.
class credential_watch {
public:
  static constexpr std::chrono::days warning_time{14};

  /// Loads the files for the first time. Throws an `environment_error` if they are unusable.
  explicit credential_watch(credential_source source);

  const tls_context& first() const { return first_; }

  /// Starts watching, and passes each successful reload to `renew`. Both callbacks run on this
  /// object's thread.
  void start(std::function<void(tls_context)> renew, notice_sink notice);

  /// Reloads the files even if they have not changed.
  void reload();

  std::optional<std::chrono::sys_seconds> expiry() const {
    const std::lock_guard held{lock_};
    return expiry_;
  }

private:
  using moment = std::chrono::steady_clock::time_point;

  void look();
  void load();

  credential_source source_;
  std::function<void(tls_context)> renew_;
  notice_sink notice_;
  std::string contents_; // Read before the files are loaded, so that no change is missed.
  tls_context first_;
  mutable std::mutex lock_;
  std::optional<std::chrono::sys_seconds> expiry_;
  moment next_warning_{};
  moment next_try_ = moment::max();
  std::optional<worker> thread_;
};

} // namespace homonym
