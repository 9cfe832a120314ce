#pragma once

#include <homonym/internal/runtime/cli/commands.hpp>

namespace homonym {

/// How a wrapper ends: with an exit code, unless there is a signal to die of.
struct ending {
  exit_code code = exit_code::success;
  int signal = 0;
};

/// As a command with that status of `waitpid` has.
ending ending_of(int status);

/// If `program` cannot be run, says why, and gives the ending that a shell would.
std::optional<ending> refusal_to_run(const std::string& program);

/// Dies of the signal, or else returns the code.
exit_code carry_out(ending end);

} // namespace homonym
