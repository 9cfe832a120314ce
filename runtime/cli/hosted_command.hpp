#pragma once

#include <mutex>

#include <homonym/internal/runtime/cli/locking/ending.hpp>
#include <homonym/internal/runtime/cli/locking/guarded_command.hpp>

namespace homonym {

/// The command of `homonym node -- COMMAND`. One thread attends to it, and any other may start or
/// stop it. Make it before any thread.
class hosted_command {
public:
  /// `grace` is the time from SIGTERM to SIGKILL, for what has to be stopped.
  hosted_command(std::vector<std::string> command, duration grace);

  /// With `api` in HOMONYM_API, unless a signal or `stop` has come first.
  void start(const std::string& api);
  /// Has it ended if it is running, and otherwise keeps it from starting.
  void stop();

  /// Passes signals on until the command has ended, or will never start, and says how to exit then.
  /// Calls `on_sigterm` at the first of those.
  ending attend(const std::function<void()>& on_sigterm);

private:
  void order(duration stop_at, const std::string& api);

  std::mutex lock_;
  guarded_command command_;
  duration grace_;
  descriptor wake_;
  bool may_start_ = true;
};

} // namespace homonym
