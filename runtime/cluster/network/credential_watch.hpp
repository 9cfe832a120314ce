#pragma once

#include <atomic>
#include <optional>

#include <homonym/internal/runtime/base/notice.hpp>
#include <homonym/internal/runtime/base/worker.hpp>
#include <homonym/internal/runtime/cluster/network/tls.hpp>

namespace homonym {

/// Reads a node's TLS files every second, and loads them again when they have changed.
class credential_watch {
public:
  static constexpr std::chrono::days warning_time{14};

  /// Loads the files for the first time. Throws an `environment_error` if they are unusable.
  explicit credential_watch(tls_files files);

  const tls_context& first() const { return first_; }

  /// Starts watching, and passes each successful reload to `renew`. Both callbacks run on this
  /// object's thread.
  void start(std::function<void(tls_context)> renew, notice_sink notice);

  /// Reloads the files even if they have not changed.
  void reload();

  std::chrono::sys_seconds expiry() const { return expiry_; }

private:
  using moment = std::chrono::steady_clock::time_point;

  void look();
  void load();

  tls_files files_;
  std::function<void(tls_context)> renew_;
  notice_sink notice_;
  std::string contents_; // Read before the files are loaded, so that no change is missed.
  tls_context first_;
  std::atomic<std::chrono::sys_seconds> expiry_;
  moment next_warning_{};
  moment next_try_ = moment::max();
  std::optional<worker> thread_;
};

} // namespace homonym
