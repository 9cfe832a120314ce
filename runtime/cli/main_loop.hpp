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
/// thread. If the program is still there 1.8 s after it began to stop, it is ended on the spot. As
/// a container's first process, it reaps orphans.
class main_loop {
public:
  using moment = std::chrono::steady_clock::time_point;

  /// `on_hangup` is posted after a SIGHUP.
  explicit main_loop(std::function<void()> on_hangup);
  main_loop(const main_loop&) = delete;
  main_loop& operator=(const main_loop&) = delete;
  ~main_loop();

  void post(std::function<void()> job);

  /// Waits for a job and runs it. Returns false after a signal, or at the deadline.
  bool run_next(std::optional<moment> deadline = std::nullopt);

  /// What to exit with if the program has to be ended on the spot. At first, success.
  void set_forced_exit(exit_code code);

  /// As on a signal, for a program that is failing. `why` is printed if it has to be ended.
  void begin_to_fail(std::string why);

private:
  void await_stop_signal();
  void enforce_stop();

  std::function<void()> on_hangup_;
  bool has_hung_up_ = false;
  std::string last_words_ = "stopping by force";

  std::mutex lock_;
  std::condition_variable wake_;
  std::deque<std::function<void()>> jobs_;
  bool stopping_ = false;
  bool finished_ = false;
  exit_code forced_exit_ = exit_code::success;
  std::thread signals_;
};

} // namespace homonym
