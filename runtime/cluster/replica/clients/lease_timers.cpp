#include <homonym/internal/runtime/cluster/replica/clients/lease_timers.hpp>

namespace homonym {
namespace {

/// A waiter's node renews its claim within these terms, so one that has died is not in the way for
/// long.
constexpr duration term_in_line = std::chrono::seconds{5};
constexpr duration term_when_called = std::chrono::seconds{1};

/// This clock may be 5% fast and the holder's 5% slow, and 1.05 / 0.95 is less than 10 / 9.
duration with_allowance_for_drift(duration term) {
  return term * 10 / 9;
}

} // namespace

duration term_of(const claim& timed) {
  if (timed.fence != 0)
    return timed.terms.ttl;
  return timed.slot ? term_when_called : term_in_line;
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
    set(each.id, {each.last_change, began, began + with_allowance_for_drift(term_of(each))});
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
    check(invariant::full_term,
          (now - again.began) * 95 >= term_of(*store_.leases().find(id)) * 105,
          "a claim expires only after its term, on clocks that are 5% off");
    again.due = now + std::chrono::seconds{1}; // The entry is lost if this node loses its seat.
    if (!proposals_.contains(again.queued))
      again.queued = proposals_.add(expiry_entry{id, again.last_change});
    set(id, again);
  }
  return never;
}

} // namespace homonym
