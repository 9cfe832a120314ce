#pragma once

#include <optional>

#include <homonym/internal/runtime/base/descriptor.hpp>
#include <homonym/internal/runtime/cli/locking/command_guard.hpp>

namespace homonym {

/// A command as its wrapper sees it. From its making on, it holds back all signals of this process,
/// to pass them on. Make it before any thread.
class guarded_command {
public:
  guarded_command(std::vector<std::string> command, duration grace);
  guarded_command(const guarded_command&) = delete;
  guarded_command& operator=(const guarded_command&) = delete;

  /// Has the command ended if it is running, and waits for that.
  ~guarded_command();

  /// The first starts the command.
  void order(const guard_order& given);

  /// Call `attend` whenever one of these is readable.
  std::vector<int> readables() const;

  /// Passes signals on, and reaps children. Returns whether the command has just ended, or a signal
  /// has come that would have ended the wrapper had there been no command.
  bool attend();

  /// Attends until that returns true, or until `moment`.
  void wait_until(duration moment);

  bool is_running() const { return has_started_ && !has_ended_; }

  /// Whether it has been started, and all its descendants are gone.
  bool has_ended() const { return has_ended_; }

  /// Once it has ended. Throws an `environment_error` if the guard has died, and so it was killed.
  guard_report report() const;

  /// The first signal that has asked the command to stop, or has come while none ran and is deadly.
  int stop_signal() const { return stop_signal_; }
  /// Of those signals, only this one never means something else to a server.
  bool has_had_sigterm() const { return has_had_sigterm_; }

private:
  void take_signal(int number, pid_t sender, bool was_running);
  bool is_ignored_by_the_command(int number) const;
  void take_report();

  std::uint64_t password_;
  descriptor signals_;
  descriptor to_guard_;
  descriptor to_witness_;
  pid_t guard_ = 0;
  pid_t witness_ = 0;
  bool has_started_ = false;
  bool has_ended_ = false;
  std::optional<guard_report> report_;
  int stop_signal_ = 0;
  bool has_had_sigterm_ = false;
};

} // namespace homonym
