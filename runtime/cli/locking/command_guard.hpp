#pragma once

#include <csignal>
#include <string>
#include <vector>

#include <homonym/internal/messages/units.hpp>

// The guard is a process between `homonym lock` and its command. It does no networking, and so ends
// the command in time even if `homonym lock` hangs, is stopped or is killed.
namespace homonym {

/// The first starts the command. Times are by `time_since_boot`.
struct guard_order {
  std::size_t slot = 0;
  std::uint64_t fence = 0;
  duration stop_at{}; ///< SIGTERM to all, unless a later order comes first.
  duration grace{};   ///< From SIGTERM to SIGKILL.
  int signal = 0;     ///< For the command, unless it is 0.
};

/// Sent once the command and all its descendants are gone.
struct guard_report {
  int exit_code = 0;
  bool was_cut_short = false;
};

/// `channel` is a socket of packets. The command starts with `mask` as its blocked signals.
[[noreturn]] void run_guard(int channel, std::vector<std::string> command, const sigset_t& mask);

} // namespace homonym
