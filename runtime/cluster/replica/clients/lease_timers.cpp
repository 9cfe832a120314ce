#include <homonym/internal/runtime/cluster/replica/clients/lease_timers.hpp>

namespace homonym {
namespace {

/// This clock may be 5% fast and the holder's 5% slow, and 1.05 / 0.95 is less than 10 / 9.
duration with_allowance_for_drift(duration term) {
  return term * 10 / 9;
}

duration least_term_of(const claim& timed) {
  if (timed.fence != 0)
    return timed.terms.ttl;
  return timed.slot ? waiter_terms::usual_time_to_answer : waiter_terms::silence;
}

} // namespace

void lease_timers::heard(peer_id peer, const std::optional<waiter_vouch>& vouch) {
  if (vouch)
    vouches_[peer] = {*vouch, listened_};
}

void lease_timers::tick(bool hears_a_majority) {
  listened_ += hears_a_majority ? node_tick : duration{};
  std::erase_if(vouches_, [this](const auto& each) {
    return listened_ > each.second.listened_before + 2 * waiter_terms::longest_time_to_answer;
  });
}

/// Once its least term is over, a waiter lasts for as long as its node vouches for it.
duration lease_timers::time_left_for(const claim& waiter, const timer& running) const {
  const auto owner = std::ranges::find_if(vouches_, [&](const auto& each) {
    return each.second.said.first <= waiter.id && waiter.id <= each.second.said.last;
  });
  const auto vouch = owner != vouches_.end() ? owner->second : heard_vouch{};
  const auto to_answer = std::clamp(vouch.said.time_to_answer, waiter_terms::usual_time_to_answer,
                                    waiter_terms::longest_time_to_answer);
  if (waiter.slot)
    return running.began + to_answer - around_.clock.now();
  const auto silence = listened_ - std::max(running.listened_before, vouch.listened_before);
  return std::max(waiter_terms::silence, to_answer) - silence;
}

void lease_timers::follow_ledger() {
  const auto& table = store_.leases();
  const auto before = std::exchange(seen_, store_.head().batch);
  if (table.last_change() <= before)
    return;
  const auto changes = table.changes_since(before);
  for (const auto& ending : changes.ended)
    stop(ending.id);
  for (auto each = timers_.begin(); changes.since == 0 && each != timers_.end();)
    if (const auto id = each++->first; table.find(id) == nullptr)
      stop(id);
  const auto now = around_.clock.now();
  for (const auto& each : changes.claims) {
    if (each.last_change <= before)
      continue;
    // A revocation begins no new term, unless this node has missed the renewal before it.
    const auto running = timers_.find(each.id);
    const bool goes_on =
        running != timers_.end() && running->second.last_change == each.revoked_after;
    const auto began = goes_on ? running->second.began : now;
    set(each.id, {each.last_change, began, began + with_allowance_for_drift(least_term_of(each)),
                  listened_});
  }
}

void lease_timers::set(lease_stamp id, const timer& running) {
  stop(id);
  timers_.emplace(id, running);
  by_due_.emplace(running.due, id);
}

void lease_timers::stop(lease_stamp id) {
  if (const auto stopped = timers_.extract(id))
    by_due_.erase({stopped.mapped().due, id});
}

duration lease_timers::work(bool is_voter) {
  follow_ledger();
  const auto now = around_.clock.now();
  while (is_voter && !by_due_.empty() && proposals_.has_room_for_others()) {
    const auto [due, id] = *by_due_.begin();
    if (now < due)
      return due;
    auto again = timers_.at(id);
    const auto& timed = *store_.leases().find(id);
    if (const auto left = timed.fence == 0 ? time_left_for(timed, again) : duration{};
        left > duration{}) {
      again.due = now + left;
      set(id, again);
      continue;
    }
    check(invariant::full_term, (now - again.began) * 95 >= least_term_of(timed) * 105,
          "a claim expires only after its term, on clocks that are 5% off");
    again.due = now + std::chrono::seconds{1}; // The entry is lost if this node loses its seat.
    if (!proposals_.contains(again.queued))
      again.queued = proposals_.add(expiry_entry{id, again.last_change});
    set(id, again);
  }
  return never;
}

} // namespace homonym
