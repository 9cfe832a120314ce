#include <homonym/internal/runtime/cluster/replica/members/handover.hpp>

namespace homonym {

void handover::heard(peer_id peer, const read_answer& given) {
  const auto asked = answered_at_.find(peer);
  if (given.number != 0 || asked == answered_at_.end() || asked->second != never)
    return;
  asked->second = around_.clock.now();
  last_touched_ = std::max(last_touched_, given.last_touched);
}

void handover::watch_own_seat() {
  const bool had_a_seat = std::exchange(has_a_seat_, seats_.given_seat() != 0);
  if (had_a_seat && !has_a_seat_) {
    unseated_by_ = store_.seats_changed_by();
    have_synced_it_.clear();
  }
  if (!unseated_by_)
    return;
  has_left_a_seat_ = has_left_a_seat_ || has_begun();
  for (const auto& [peer, view] : seats_.peers())
    if (peers_.has_synced(peer, *unseated_by_))
      have_synced_it_.insert(view.said.paxos.token);
  const auto witnesses = std::ranges::count_if(
      seats_.voters(), [this](voter_token voter) { return have_synced_it_.contains(voter); });
  if (has_a_seat_ || static_cast<std::size_t>(witnesses) >= seats_.majority())
    unseated_by_.reset();
}

duration handover::work() {
  watch_own_seat();
  if (!has_begun())
    return never;
  auto due = has_lasted(wait_for_spares) ? never : began_at_ + wait_for_spares;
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

bool handover::has_answered(peer_id peer) const {
  const auto asked = answered_at_.find(peer);
  return asked != answered_at_.end() && asked->second != never;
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
           (seats_.find(peer)->seat == 0) == has_a_seat_;
  });
}

/// A node that has been given a seat takes it up only while it is linked to a majority.
bool handover::is_needed_by_a_newcomer() const {
  return std::ranges::any_of(seats_.peers(), [this](const auto& each) {
    const auto& [peer, view] = each;
    return !view.said.seated && seats_.seat_of(view.said.paxos.token) != 0 &&
           peers_.is_responsive(peer);
  });
}

bool handover::is_over(bool can_give_up_seat) const {
  // Those who stay may have nobody else to learn of that batch from, or may lose it in a power cut.
  if (unseated_by_)
    return false;
  if (!has_a_seat_ && has_left_a_seat_)
    return !is_needed_by_a_newcomer();
  // Even without a majority, since that may be a swap of which it has yet to hear.
  if (has_a_seat_ && can_give_up_seat)
    return false;
  if (!seats_.is_with_a_majority())
    return true;
  if (awaits_an_answer())
    return false;
  // A batch that is under way may give a seat to a spare, which then has to pass it on.
  if (!has_a_seat_)
    return store_.head().batch >= last_touched_;
  // A node that is behind may not know of a newcomer yet, and other leavers wait for its sync.
  return !peers_.next_that_has(store_.open_batch(), 0) && !is_needed_by_a_newcomer() &&
         store_.synced_batch() >= store_.seats_changed_by();
}

} // namespace homonym
