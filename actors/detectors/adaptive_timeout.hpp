#pragma once

#include <cstdint>
#include <deque>
#include <tuple>

#include <homonym/internal/messages/message.hpp>

namespace homonym {

/// How long the repaired polling detector waits in a round. It doubles when a reply is late and,
/// if allowed to, halves again after a run of rounds that were answered early.
class adaptive_timeout {
public:
  /// Early rounds in a row that earn a halving.
  static constexpr std::uint64_t least_patience = 8;

  adaptive_timeout(duration least, bool shrinks)
      : least_(least), length_(least), shrinks_(shrinks) {}

  duration length() const { return length_; }

  /// Starts a round and returns the time until its timer should run out.
  duration open_round();

  /// If the timer that ran out only marked the end of the early part, returns the rest of the wait.
  std::optional<duration> pass_checkpoint();

  /// Returns whether the reply made the timeout grow.
  bool hear(const msg::p_reply& reply, round_number current);

  /// Returns whether the timeout shrank.
  bool close_round(round_number round, bool answered);

  bool operator==(const adaptive_timeout&) const = default;

  auto state() const {
    return std::tie(least_, length_, shrinks_, rest_of_wait_, closed_, forgotten_, waits_in_full_,
                    all_early_, early_rounds_, patience_, on_probation_);
  }

private:
  static constexpr std::size_t remembered_rounds = 64;
  static constexpr duration longest = std::chrono::hours{24};

  bool covers_closed_round(const msg::p_reply& reply) const;
  void change_to(duration length);

  duration least_;
  duration length_;
  bool shrinks_;
  std::optional<duration> rest_of_wait_;

  // Only a round that waited the present length says anything about that length.
  std::deque<round_number> closed_;
  std::optional<std::pair<round_number, round_number>> forgotten_;
  bool waits_in_full_ = true;

  bool all_early_ = true;
  std::uint64_t early_rounds_ = 0;
  std::uint64_t patience_ = least_patience;
  bool on_probation_ = false; // It has halved, and not yet proved itself at the least length.
};

} // namespace homonym
