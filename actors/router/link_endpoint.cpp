#include <algorithm>
#include <utility>

#include <homonym/actors/router/link_endpoint.hpp>

namespace homonym {

numbered_message link_endpoint::send(message body) {
  const auto kind = kind_of(body);
  if (!belongs_to_consensus(kind)) {
    const auto* holders = addressee_of(body);
    auto& sent = holders != nullptr ? sent_to_holders_[*holders] : sent_to_all_;
    return {self_, sent++, ++broadcasts_, std::move(body)};
  }
  if (kind == message_kind::decide) {
    decided_ = true;
    outbox_ = decltype(outbox_){};
    consensus_seen_ = decltype(consensus_seen_){};
  }
  outbox_.push_back({self_, consensus_sent_++, ++broadcasts_, std::move(body)});
  return outbox_.back();
}

bool link_endpoint::accept(const numbered_message& arrived) {
  if (!belongs_to_consensus(kind_of(arrived.body))) {
    auto& seen = addressee_of(arrived.body) != nullptr ? seen_to_holders_ : seen_to_all_;
    return !network_repeats_ || seen[arrived.origin].insert(arrived.number);
  }
  if (decided_ || !consensus_seen_[arrived.origin].insert(arrived.number))
    return false;
  heard_since_tick_ = true;
  return true;
}

std::optional<resend_request> link_endpoint::tick() {
  const bool progressing = std::exchange(heard_since_tick_, false);
  if (decided_ || (progressing && ++ticks_since_request_ < most_ticks_between_requests))
    return std::nullopt;
  ticks_since_request_ = 0;
  resend_request request{self_, {}};
  for (const auto& [origin, seen] : consensus_seen_)
    request.received.emplace_back(origin, seen.first_missing());
  std::ranges::sort(request.received);
  return request;
}

std::span<const numbered_message> link_endpoint::answer(const resend_request& request) const {
  const auto ours = std::ranges::lower_bound(request.received, std::pair{self_, std::uint64_t{0}});
  const auto received = ours != request.received.end() && ours->first == self_ ? ours->second : 0;
  const auto first = std::ranges::lower_bound(outbox_, received, {}, &numbered_message::number);
  return {first, std::min(longest_answer, static_cast<std::size_t>(outbox_.end() - first))};
}

} // namespace homonym
