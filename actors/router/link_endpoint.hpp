#pragma once

#include <cstdint>
#include <map>
#include <optional>
#include <span>
#include <unordered_map>
#include <variant>
#include <vector>

#include <homonym/actors/router/seen_numbers.hpp>
#include <homonym/messages/message.hpp>

namespace homonym {

/// Tells the link layer's endpoints apart. It is stripped before a process sees a message.
using link_token = std::uint64_t;

struct numbered_message {
  link_token origin = 0;
  std::uint64_t number = 0;
  std::uint64_t serial = 0; ///< Names the broadcast in traces.
  message body;
};

/// Asks everyone for the consensus messages that follow those already received.
struct resend_request {
  link_token origin = 0;
  std::vector<std::pair<link_token, std::uint64_t>> received; ///< Sorted; absent means none.
};

using packet = std::variant<numbered_message, resend_request>;

/// One process's end of the link layer. Over links that lose, repeat and reorder, it delivers a
/// consensus message exactly once and a detector's at most once.
///
/// Receivers ask for what they lack and senders keep one list for all of them, so a dead peer
/// costs nothing. After a decision, the list is the DECIDE alone.
class link_endpoint {
public:
  /// Detector messages are never resent, so they need a record only if `network_repeats`.
  link_endpoint(link_token self, bool network_repeats)
      : self_(self), network_repeats_(network_repeats) {}

  numbered_message send(message body);

  /// Whether to hand `arrived` to the process.
  bool accept(const numbered_message& arrived);

  /// Call at a steady pace until `decided`. Returns a request to broadcast, if it is time for one.
  std::optional<resend_request> tick();

  /// What to send back to the endpoint that asked.
  std::span<const numbered_message> answer(const resend_request& request) const;

  bool decided() const { return decided_; }
  std::size_t retained() const { return outbox_.size(); }

private:
  static constexpr std::size_t longest_answer = 256;

  /// A steady flow of other messages must not hide a gap for longer than this.
  static constexpr unsigned most_ticks_between_requests = 4;

  link_token self_;
  bool network_repeats_;
  std::uint64_t broadcasts_ = 0;

  std::uint64_t consensus_sent_ = 0;
  std::vector<numbered_message> outbox_;
  std::unordered_map<link_token, every_number> consensus_seen_;
  bool decided_ = false;
  bool heard_since_tick_ = false;
  unsigned ticks_since_request_ = 0;

  // Each audience has numbers of its own, so that a receiver sees no gaps but losses.
  std::uint64_t sent_to_all_ = 0;
  std::map<identifier, std::uint64_t> sent_to_holders_;
  std::unordered_map<link_token, recent_numbers> seen_to_all_;
  std::unordered_map<link_token, recent_numbers> seen_to_holders_;
};

} // namespace homonym
