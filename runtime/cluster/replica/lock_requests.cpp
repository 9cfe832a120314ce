#include <fmt/format.h>

#include <homonym/internal/runtime/base/durations.hpp>
#include <homonym/internal/runtime/base/phrases.hpp>
#include <homonym/internal/runtime/cluster/replica/lease_timers.hpp>
#include <homonym/internal/runtime/cluster/replica/lock_requests.hpp>

namespace homonym {
namespace {

lease lease_of(const claim& holder) {
  return {holder.slot.value(), holder.fence, holder.terms.ttl, holder.terms.note.str()};
}

lock_outcome done_with(const claim& holder) {
  return {.kind = lock_outcome_kind::done, .held = lease_of(holder)};
}

} // namespace

void lock_requests::submit(lock_request asked) {
  if (asked.action == lock_action::acquire && open_.size() >= node_limits::waiting_requests)
    return asked.done({lock_outcome_kind::overloaded, "too many requests for locks are open"});
  if (asked.action == lock_action::acquire && is_leaving_)
    return asked.done({lock_outcome_kind::no_answer, "the node has stopped"});
  if (last_stamp_ == 0)
    last_stamp_ = around_.chance.token() / 2 + 1; // So it never wraps.
  open_.push_back({std::move(asked), around_.clock.now()});
  if (advance(open_.back()))
    open_.pop_back();
}

void lock_requests::cancel(std::uint64_t ticket) {
  for (auto& open : open_) {
    if (open.asked.ticket == ticket && open.asked.done) {
      answer(open, {lock_outcome_kind::taken, "the wait was cancelled"});
      due_ = around_.clock.now();
    }
  }
}

void lock_requests::tick() {
  if (is_barred_)
    barrier_.next_question();
  due_ = around_.clock.now(); // A change of seats may have emptied the queue.
}

duration lock_requests::work() {
  const bool has_moved = std::exchange(seen_, log_.head().batch) != log_.head().batch;
  const auto passed_before = std::exchange(passed_, is_barred_ ? barrier_.passed() : passed_);
  if (has_moved || passed_ != passed_before || around_.clock.now() >= due_) {
    due_ = never;
    is_barred_ = false;
    open_.remove_if([this](open_request& open) { return advance(open); });
  }
  return due_;
}

void lock_requests::begin_to_leave() {
  is_leaving_ = true;
  due_ = around_.clock.now();
  for (auto& open : open_)
    if (open.asked.action == lock_action::acquire && open.asked.done)
      answer(open, {lock_outcome_kind::no_answer, "the node has stopped"});
}

void lock_requests::abandon_all() {
  for (auto& open : open_)
    if (open.asked.done)
      answer(open, {lock_outcome_kind::no_answer, "the node has stopped"});
}

bool lock_requests::advance(open_request& open) {
  const auto action = open.asked.action;
  if (action == lock_action::acquire)
    return (open.asked.done && advance_claim(open)) || (!open.asked.done && withdraw(open));
  if (action == lock_action::list_holders ? advance_listing(open)
                                          : advance_renewal_or_release(open))
    return true;
  return has_reached(open.began + open.asked.timeout) && answer(open, silence_about(open));
}

// Acquiring

bool lock_requests::advance_claim(open_request& open) {
  const auto& table = log_.leases();
  const auto* found = table.find(open.claim);
  if (found != nullptr && found->fence != 0)
    return answer(open, done_with(*found));
  if (found != nullptr)
    return wait_in_line(open, *found);
  const auto* ending = table.end_of(open.claim);
  if (ending != nullptr && ending->fate > claim_fate::lapsed)
    return answer(open, refusal_for(open, ending->fate));
  if (has_reached(open.began + std::max(open.asked.timeout, lock_limits::time_for_one_try))) {
    answer(open, silence_about(open));
    return false;
  }
  // No id is used again, so what was said about an earlier claim cannot touch this one.
  if (open.claim == 0 || ending != nullptr || table.has_forgotten_since(open.claimed_after)) {
    if (open.claim != 0)
      around_.note("claim-made-again");
    unqueue(open);
    open.claim = ++last_stamp_;
    open.claimed_after = log_.head().batch;
  }
  const auto& [slots, ttl, note, place] = open.asked.options;
  keep_queued(open, claim_entry{open.claim,
                                {open.asked.lock, static_cast<std::uint32_t>(slots), ttl, note},
                                place,
                                open.claimed_after});
  return false;
}

bool lock_requests::wait_in_line(open_request& open, const claim& waiting) {
  open.asked.options.place = waiting.place;
  if (!std::exchange(open.is_in_line, true) && ++waiters_ > lock_limits::waiters) {
    answer(open, {lock_outcome_kind::overloaded,
                  fmt::format("{} clients are waiting for slots at this node, which is the limit",
                              lock_limits::waiters)});
    return false;
  }
  const bool is_called = waiting.slot.has_value();
  const auto grace = is_called ? lock_limits::time_for_one_try : duration{};
  if (has_reached(open.began + std::max(open.asked.timeout, grace))) {
    const bool can_tell = board_.status().waiting_for.empty();
    answer(open, can_tell ? lock_outcome{lock_outcome_kind::taken,
                                         fmt::format("every slot of {} stayed taken",
                                                     in_quotes(open.asked.lock))}
                          : silence_about(open));
    return false;
  }
  if (std::exchange(open.last_change, waiting.last_change) != waiting.last_change) {
    if (is_called)
      around_.note("waiter-called");
    unqueue(open);
    open.renew_at = around_.clock.now() + (is_called ? duration{} : term_of(waiting) / 3);
  }
  if (has_reached(open.renew_at))
    keep_queued(open, renewal_entry{open.claim, is_called ? open.claim : 0});
  return false;
}

bool lock_requests::withdraw(open_request& open) {
  const auto& table = log_.leases();
  if (table.find(open.claim) == nullptr &&
      (table.end_of(open.claim) != nullptr || table.has_forgotten_since(open.claimed_after))) {
    unqueue(open);
    return true;
  }
  keep_queued(open, release_entry{open.claim});
  return false;
}

lock_outcome lock_requests::refusal_for(const open_request& open, claim_fate fate) const {
  if (fate == claim_fate::no_room)
    return {lock_outcome_kind::overloaded,
            fmt::format("the holders and waiters of this cluster take {} MiB, which is the limit",
                        lock_limits::total_bytes >> 20U)};
  const auto slots = log_.leases().slots_of(open.asked.lock);
  return {lock_outcome_kind::refused,
          fmt::format("the holders of {} named {}, not {}", in_quotes(open.asked.lock),
                      slots ? counted(*slots, "slot") : "another number of slots",
                      open.asked.options.slots)};
}

// The others

bool lock_requests::advance_renewal_or_release(open_request& open) {
  const auto& table = log_.leases();
  const auto* found = table.find_by_fence(open.asked.fence);
  const bool releases = open.asked.action == lock_action::release;
  if (found == nullptr || found->terms.lock != open.asked.lock) {
    // A lease that has ended stays so, but this node may not have heard of its grant.
    if (open.asked.fence > log_.head().revision && !has_passed_barrier(open))
      return false;
    const auto* ending = table.end_of(open.claim);
    if (releases && ending != nullptr && ending->released_by == open.stamp)
      return answer(open, {lock_outcome_kind::done});
    return answer(open, {lock_outcome_kind::ended,
                         fmt::format("{} has no lease with the fence {}; it has ended",
                                     in_quotes(open.asked.lock), open.asked.fence)});
  }
  if (open.claim == 0) {
    open.claim = found->id;
    open.stamp = ++last_stamp_;
  }
  // A later stamp of this node was also made after the client had begun to count.
  if (!releases && found->renewed_by >= open.stamp && found->renewed_by <= last_stamp_)
    return answer(open, done_with(*found));
  keep_queued(open, releases ? lease_entry{release_entry{open.claim, open.stamp}}
                             : renewal_entry{open.claim, open.stamp});
  return false;
}

bool lock_requests::advance_listing(open_request& open) {
  if (!has_passed_barrier(open))
    return false;
  lock_outcome listed{lock_outcome_kind::done};
  listed.slots = log_.leases().slots_of(open.asked.lock).value_or(listed.slots);
  for (const auto* each : log_.leases().holders_of(open.asked.lock))
    listed.holders.push_back(lease_of(*each));
  return answer(open, std::move(listed));
}

// What they share

bool lock_requests::answer(open_request& open, lock_outcome result) {
  unqueue(open);
  waiters_ -= open.is_in_line ? 1 : 0;
  result.place = open.asked.options.place;
  std::exchange(open.asked.done, nullptr)(std::move(result));
  return true;
}

bool lock_requests::has_passed_barrier(open_request& open) {
  if (open.question == 0)
    open.question = barrier_.next_question();
  is_barred_ = is_barred_ || open.question > passed_;
  return open.question <= passed_;
}

/// If not, `work` is due then.
bool lock_requests::has_reached(duration moment) {
  const bool is_past = around_.clock.now() >= moment;
  due_ = is_past ? due_ : std::min(due_, moment);
  return is_past;
}

void lock_requests::keep_queued(open_request& open, lease_entry entry) {
  if (!proposals_.contains(open.queued))
    open.queued = proposals_.add(std::move(entry));
}

void lock_requests::unqueue(open_request& open) {
  proposals_.remove_lease_entry(std::exchange(open.queued, 0));
}

lock_outcome lock_requests::silence_about(const open_request& open) const {
  return {lock_outcome_kind::no_answer,
          fmt::format("no answer within {}; this node {}", exact_duration(open.asked.timeout),
                      board_.explain_silence())};
}

} // namespace homonym
