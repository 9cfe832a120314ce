#include <homonym/internal/runtime/cluster/replica/members/handover.hpp>

namespace homonym {

void handover::heard(peer_id peer, const read_answer& given) {
  const auto asked = answered_at_.find(peer);
  if (given.number != 0 || asked == answered_at_.end() || asked->second != never)
    return;
  asked->second = around_.clock.now();
  last_touched_ = std::max(last_touched_, given.last_touched);
}

duration handover::work() {
  if (!has_begun_)
    return never;
  if (const auto seat = seats_.given_seat(); seat != 0)
    last_seat_ = seat;
  auto due = never;
  for (const auto& [peer, view] : seats_.peers()) {
    if (!seats_.shares_cluster_with(peer))
      continue;
    const auto [asked, is_new] = answered_at_.try_emplace(peer, never);
    if (is_new)
      around_.network->send(peer, encode_frame(read_question{0, store_.position()}));
    else if (asked->second != never && !is_staying(peer))
      due = std::min(due, asked->second + wait_for_a_spares_signal);
  }
  return due;
}

bool handover::is_staying(peer_id peer) const {
  const auto asked = answered_at_.find(peer);
  return asked != answered_at_.end() &&
         asked->second <= around_.clock.now() - wait_for_a_spares_signal;
}

/// Only a voter and a node without a seat have anything to settle with each other.
bool handover::awaits_an_answer() const {
  return std::ranges::any_of(answered_at_, [this](const auto& each) {
    const auto& [peer, at] = each;
    return at == never && peers_.is_responsive(peer) &&
           (seats_.find(peer)->seat == 0) != (last_seat_ == 0);
  });
}

/// The successor of another voter takes up its vote only with a majority in sight. A node that is
/// behind may not know of that swap yet.
bool handover::is_needed_by_a_newcomer() const {
  return peers_.next_that_has(store_.open_batch(), 0) ||
         std::ranges::any_of(seats_.peers(), [this](const auto& each) {
           const auto& [peer, view] = each;
           return !view.said.seated && seats_.seat_of(view.said.paxos.token) != 0 &&
                  peers_.is_responsive(peer);
         });
}

bool handover::is_over(bool has_a_successor) const {
  const bool has_a_seat = seats_.given_seat() != 0;
  // Its successor may have nobody else to learn of the swap from.
  if (!has_a_seat && last_seat_ != 0)
    return std::ranges::any_of(seats_.peers(),
                               [this](const auto& each) { return each.second.seat == last_seat_; });
  // Even without a majority, since that may be a swap of which it has yet to hear.
  if (has_a_seat && has_a_successor)
    return false;
  if (!seats_.is_with_a_majority())
    return true;
  // A batch that is under way may give a seat to a spare, which then has to pass it on.
  return !awaits_an_answer() &&
         (has_a_seat ? !is_needed_by_a_newcomer() : store_.head().batch >= last_touched_);
}

} // namespace homonym
