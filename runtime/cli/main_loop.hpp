#pragma once

#include <chrono>
#include <condition_variable>
#include <deque>
#include <functional>
#include <mutex>
#include <optional>
#include <thread>

#include <homonym/internal/runtime/cli/hosted_command.hpp>

namespace homonym {

struct main_loop_terms {
  /// If the program is still there this long after it began to stop, it is ended on the spot.
  duration time_to_stop{};
  /// If set, that gets all signals, and the loop ends when it does. It has to outlive the loop.
  hosted_command* command = nullptr;
  // These are posted: after a SIGHUP without a command, and after the command's SIGTERM.
  std::function<void()> on_hangup;
  std::function<void()> on_commands_sigterm;
};

/// Lets other threads hand jobs to the main one, until SIGTERM or SIGINT. Make it before any other
/// thread. As a container's first process, it reaps orphans.
class main_loop {
public:
  using moment = std::chrono::steady_clock::time_point;

  explicit main_loop(main_loop_terms terms);
  main_loop(const main_loop&) = delete;
  main_loop& operator=(const main_loop&) = delete;
  ~main_loop();

  void post(std::function<void()> job);

  /// Waits for a job and runs it. Returns false after a signal, or at the deadline.
  bool run_next(std::optional<moment> deadline = std::nullopt);

  bool is_stopping();

  /// How to exit, also if the program has to be ended on the spot. At first with success, and once
  /// the command has ended, as that did.
  ending end();
  void set_forced_exit(exit_code code);

  /// As on a signal, for a program that is failing. `why` is printed if it has to be ended.
  void begin_to_fail(std::string why);

private:
  void await_stop_signal();
  void enforce_stop();
  void begin_to_stop();

  main_loop_terms terms_;
  bool has_hung_up_ = false;
  std::string last_words_ = "stopping by force";

  std::mutex lock_;
  std::condition_variable wake_;
  std::deque<std::function<void()>> jobs_;
  bool stopping_ = false;
  bool finished_ = false;
  std::optional<ending> end_;
  std::thread signals_;
};

} // namespace homonym
