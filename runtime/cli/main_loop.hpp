#pragma once

#include <chrono>
#include <condition_variable>
#include <deque>
#include <functional>
#include <mutex>
#include <optional>
#include <thread>

#include <homonym/internal/runtime/cli/commands.hpp>

namespace homonym {

/// Lets other threads hand jobs to the main one, until SIGTERM or SIGINT. Make it before any other
/// thread. If the program is still there 1.5 s after such a signal, it is ended on the spot.
class main_loop {
public:
  using moment = std::chrono::steady_clock::time_point;

  main_loop();
  main_loop(const main_loop&) = delete;
  main_loop& operator=(const main_loop&) = delete;
  ~main_loop();

  /// A job that `may_be_dropped` is, once many are waiting.
  void post(std::function<void()> job, bool may_be_dropped = false);

  /// Waits for a job and runs it. Returns false after a signal, or at the deadline.
  bool run_next(std::optional<moment> deadline = std::nullopt);

  /// What to exit with if the program has to be ended on the spot. At first, success.
  void set_forced_exit(exit_code code);

private:
  void await_signal();

  std::mutex lock_;
  std::condition_variable wake_;
  std::deque<std::function<void()>> jobs_;
  bool stopping_ = false;
  bool finished_ = false;
  exit_code forced_exit_ = exit_code::success;
  std::thread signals_;
};

} // namespace homonym
