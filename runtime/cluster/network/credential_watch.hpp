#pragma once

#include <mutex>
#include <optional>

#include <homonym/internal/runtime/base/notice.hpp>
#include <homonym/internal/runtime/base/worker.hpp>
#include <homonym/internal/runtime/cluster/network/network_options.hpp>

namespace homonym {

/// Reads a node's certificates or secret every second, and loads them again when they have changed.
class credential_watch {
public:
  static constexpr std::chrono::days warning_time{14};

  /// Loads the files for the first time. Throws an `environment_error` if they are unusable.
  explicit credential_watch(network_options options);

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

  network_options options_;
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
