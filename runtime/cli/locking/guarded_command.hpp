#pragma once

#include <optional>

#include <homonym/internal/runtime/base/descriptor.hpp>
#include <homonym/internal/runtime/cli/locking/command_guard.hpp>

namespace homonym {

/// The holder's end of a guard. Make it before any thread.
class guarded_command {
public:
  guarded_command(const std::vector<std::string>& command, const sigset_t& mask);
  guarded_command(const guarded_command&) = delete;
  guarded_command& operator=(const guarded_command&) = delete;

  /// Has the command ended if it is running, and waits for that.
  ~guarded_command();

  void order(const guard_order& given);

  int readable() const { return channel_.get(); }

  /// None while anything is running. Throws an `environment_error` if the guard has died, once
  /// nothing is.
  std::optional<guard_report> report();

private:
  descriptor channel_;
  pid_t guard_ = 0;
};

/// Whether a file of that name can be run, by PATH if it has no slash.
bool can_be_run(const std::string& program);

} // namespace homonym
