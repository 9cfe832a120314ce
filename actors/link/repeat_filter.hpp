#pragma once

#include <map>
#include <vector>

#include <homonym/internal/actors/link/packet.hpp>
#include <homonym/internal/actors/link/seen_numbers.hpp>

namespace homonym {

/// Delivers a detector's messages at most once over a network that repeats them. They are never
/// resent: a late one would only inflate a timeout.
class repeat_filter {
public:
  std::uint64_t number(const message& sent) {
    const auto* holders = addressee_of(sent);
    return (holders != nullptr ? sent_to_holders_[*holders] : sent_to_all_)++;
  }

  bool is_new(link_token from, const numbered_message& arrived) {
    auto& seen = addressee_of(arrived.body) != nullptr ? seen_to_holders_ : seen_to_all_;
    return slot_of(seen, from).insert(arrived.number);
  }

private:
  // Each audience has numbers of its own, so that a receiver sees no gaps but losses.
  std::uint64_t sent_to_all_ = 0;
  std::map<identifier, std::uint64_t> sent_to_holders_;
  std::vector<recent_numbers> seen_to_all_;
  std::vector<recent_numbers> seen_to_holders_;
};

} // namespace homonym
