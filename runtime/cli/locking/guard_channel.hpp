#pragma once

#include <array>
#include <cstdint>
#include <sys/socket.h>

#include <homonym/internal/runtime/base/durations.hpp>

// What the three processes around a command tell each other, on sockets of packets.
//
// - The wrapper is the process that the user has started. It keeps the lease.
// - The guard is the command's parent. It does no networking, and so ends the command in time even
//   if the wrapper hangs, is stopped or is killed.
// - The witness only shares the wrapper's process group. A signal that reaches it too was sent to
//   the whole group, so the command must not be sent it again.
namespace homonym {

/// The first starts the command. Times are by `time_since_boot`.
struct guard_order {
  std::size_t slot = 0;
  std::uint64_t fence = 0;    ///< 0 for the command of a node, which runs under no lease.
  duration stop_at{};         ///< SIGTERM to all, unless a later order comes first.
  duration kill_after{};      ///< From then to SIGKILL.
  std::array<char, 64> api{}; ///< For the command of a node. It ends with a zero.
};

/// One that the wrapper has got.
struct passed_signal {
  int number = 0;
  bool is_from_init = false;
  duration at{};
  bool reached_group = false; ///< Set by the witness.
};

struct guard_message {
  std::uint64_t password = 0; ///< Random, so that no stray write can pass for a message.
  guard_order order;
  passed_signal signal; ///< If it has a number, the message is about this, and has no order.
};

/// Sent once the command and all its descendants are gone, and also when job control stops it.
struct guard_report {
  int status = 0;             ///< Of the command, as `waitpid` gives it.
  bool was_cut_short = false; ///< The lease ran out first.
};

template <class Packet>
bool send_packet(int channel, const Packet& packet) {
  return send(channel, &packet, sizeof packet, MSG_NOSIGNAL | MSG_DONTWAIT) == sizeof packet;
}

} // namespace homonym
