#pragma once

#include <csignal>
#include <string>
#include <vector>

#include <homonym/internal/runtime/cli/locking/guard_channel.hpp>

namespace homonym {

/// The fences of the leases that a command runs under, outermost first, with commas between them.
inline constexpr const char* enclosing_fences_variable = "HOMONYM_ENCLOSING_FENCES";

struct guard_terms {
  std::vector<std::string> command;
  duration grace{}; ///< From SIGTERM to SIGKILL, for what the command leaves running.
  std::uint64_t password = 0;
  // The command starts with these as the wrapper has found them.
  sigset_t blocked{};
  bool ignores_children = false;
};

/// The life of the guard. See guard_channel.hpp.
[[noreturn]] void run_guard(int channel, guard_terms terms);

/// The life of the witness. It takes each message from the wrapper on to the guard.
[[noreturn]] void run_witness(int from_wrapper, int to_guard);

} // namespace homonym
