#pragma once

#include <span>

#include <homonym/internal/actors/link/packet.hpp>
#include <homonym/internal/actors/link/seen_numbers.hpp>

namespace homonym {

/// One process's side of one instance of consensus. Over links that lose, repeat and reorder, and
/// across restarts, it lets each message through exactly once.
///
/// Receivers say what they have, and a sender keeps one list, so a dead peer costs nothing. That
/// list is also the record of the process's votes: a vote leaves only after it has been saved.
class vote_exchange {
public:
  explicit vote_exchange(std::vector<message> saved = {})
      : outbox_(std::move(saved)), saved_(outbox_.size()) {}

  /// COORD and PH0 only steer a round. Whatever a process says in them after a restart is safe.
  static bool is_vote(const message& sent) {
    return kind_of(sent) != message_kind::coord && kind_of(sent) != message_kind::ph0;
  }

  /// Each function that takes `release` calls it with every `numbered_message` that is to leave.
  template <class Release>
  void send(message body, Release release) {
    outbox_.reserve(messages_in_a_round);
    outbox_.push_back(std::move(body));
    if (!is_vote(outbox_.back()))
      release(numbered_message{outbox_.size() - 1, outbox_.back()});
  }

  /// The first `count` messages are now durable.
  template <class Release>
  void mark_saved(std::size_t count, Release release) {
    for (; saved_ < count; ++saved_)
      if (is_vote(outbox_[saved_]))
        release(numbered_message{saved_, outbox_[saved_]});
  }

  /// For a process that has the first `received` of them.
  template <class Release>
  void resend(std::uint64_t received, Release release) const {
    for (auto place = received; place < outbox_.size() && place - received < longest_answer;
         ++place)
      if (place < saved_ || !is_vote(outbox_[place]))
        release(numbered_message{place, outbox_[place]});
  }

  /// Returns whether that message is new.
  bool accept(link_token from, std::uint64_t number) { return slot_of(seen_, from).insert(number); }

  /// By token: how many have come without a gap.
  std::vector<std::uint64_t> received() const {
    std::vector<std::uint64_t> counts;
    for (const auto& each : seen_)
      counts.push_back(each.first_missing());
    return counts;
  }

  const std::vector<message>& sent() const { return outbox_; }
  std::size_t saved() const { return saved_; }

private:
  static constexpr std::size_t messages_in_a_round = 4;
  static constexpr std::size_t longest_answer = 64;

  std::vector<message> outbox_;
  std::size_t saved_;
  std::vector<every_number> seen_;
};

} // namespace homonym
