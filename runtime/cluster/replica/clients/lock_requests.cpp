#include <fmt/format.h>

#include <homonym/internal/runtime/base/durations.hpp>
#include <homonym/internal/runtime/base/phrases.hpp>
#include <homonym/internal/runtime/cluster/replica/clients/lease_timers.hpp>
#include <homonym/internal/runtime/cluster/replica/clients/lock_requests.hpp>

namespace homonym {
namespace {

/// A client that waits in several requests has this long between two of them.
constexpr duration time_to_repeat = std::chrono::milliseconds{500};

lease lease_of(const claim& holder) {
  return {holder.slot.value(), holder.fence.get(), holder.terms.ttl, holder.terms.note.str(),
          holder.is_revoked()};
}

lock_outcome done_with(const claim& holder) {
  return {.kind = lock_outcome_kind::done, .held = lease_of(holder)};
}

lock_outcome ended_by_revocation(const claim& holder) {
  return {lock_outcome_kind::ended,
          fmt::format("the lease on {} with the fence {} has been revoked",
                      in_quotes(holder.terms.lock), holder.fence.get()),
          lease_of(holder)};
}

claim_terms terms_of(const lock_request& asked) {
  const auto& options = asked.options;
  return {asked.lock,    static_cast<std::uint32_t>(options.slots),
          options.ttl,   options.note,
          options.mixed, options.request};
}

lock_record record_of(const lease_table& table, const shared_text& lock, std::size_t most,
                      std::size_t& bytes) {
  const auto holders = table.holders_of(lock);
  const auto waiters = table.waiters_of(lock);
  lock_record record{lock.str(),    table.slots_of(lock).value_or(1), {}, {}, holders.size(),
                     waiters.size()};
  for (const auto* each : std::span{holders}.first(std::min(most, holders.size()))) {
    record.holders.push_back(lease_of(*each));
    bytes += weight_of(each->terms);
  }
  for (const auto* each : std::span{waiters}.first(std::min(most, waiters.size()))) {
    record.waiters.push_back(each->terms.note.str());
    bytes += weight_of(each->terms);
  }
  return record;
}

lock_outcome page_of_locks(const lease_table& table, const lock_range& range) {
  lock_outcome page{lock_outcome_kind::done};
  std::size_t bytes = 0;
  // The least name above another is that one with a zero byte after it.
  for (auto lock = table.first_lock_from(std::max(range.prefix, range.after + '\0'));
       lock && lock->view().starts_with(range.prefix);
       lock = table.first_lock_from(lock->str() + '\0')) {
    page.more = page.locks.size() >= range.limit || bytes >= node_limits::listed_bytes;
    if (page.more)
      break;
    page.locks.push_back(record_of(table, *lock, range.per_lock, bytes));
  }
  return page;
}

} // namespace

void lock_requests::submit(lock_request asked) {
  if (asked.action == lock_action::acquire &&
      open_.size() + parked_.size() >= 2 * lock_limits::open_requests)
    return asked.done({lock_outcome_kind::overloaded, "too many requests for locks are open"});
  if (asked.action == lock_action::acquire && is_leaving_)
    return asked.done({lock_outcome_kind::no_answer, "the node has stopped"});
  if (last_stamp_ == 0)
    first_stamp_ = last_stamp_ = around_.chance.token() / 2 + 1; // So it never wraps.
  if (adopt_lingering_claim(asked))
    return;
  open_.push_back({std::move(asked), around_.clock.now()});
  if (advance(open_.back()))
    open_.pop_back();
}

/// This spares the log a release and a claim, and nobody can overtake in between. The claim has
/// never been called, so its lease will begin after the repeat was sent.
bool lock_requests::adopt_lingering_claim(lock_request& repeat) {
  const auto* found = store_.leases().find_by_request(repeat.lock, repeat.options.request);
  if (found == nullptr || found->slot || found->id < first_stamp_ || found->id > last_stamp_ ||
      found->terms != terms_of(repeat))
    return false;
  parked_.wake_by_claim(found->id);
  const auto now = due_ = around_.clock.now();
  const auto earlier = std::ranges::find_if(open_, [&](const open_request& open) {
    return open.claim == found->id && now < open.lingers_until;
  });
  if (earlier == open_.end())
    return false;
  check(invariant::full_term, !earlier->was_called && found->fence == 0,
        "a claim is adopted only before its node has asked for the grant");
  around_.note("claim-adopted");
  repeat.options.place = found->place.get();
  earlier->asked = std::move(repeat);
  earlier->began = now;
  earlier->lingers_until = {};
  return true;
}

void lock_requests::cancel(std::uint64_t ticket) {
  parked_.wake_by_ticket(ticket);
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
  const bool renews = seats_.outdated_peer() || standing_.must_renew_in_log(due_);
  if (std::exchange(renews_in_log_, renews) != renews)
    parked_.wake_all();
}

std::optional<waiter_vouch> lock_requests::vouch() const {
  if (!has_waiting())
    return std::nullopt;
  return waiter_vouch{first_stamp_, last_stamp_, standing_.time_to_answer()};
}

void lock_requests::wake_those_with_news(batch_number since) {
  if (parked_.size() == 0 || store_.leases().last_change() <= since)
    return;
  const auto changes = store_.leases().changes_since(since);
  if (changes.since == 0)
    return parked_.wake_all();
  for (const auto& ending : changes.ended)
    parked_.wake_by_claim(ending.id);
  for (const auto& changed : changes.claims)
    parked_.wake_by_claim(changed.id);
}

duration lock_requests::work() {
  const auto seen_before = std::exchange(seen_, store_.head().batch);
  const auto passed_before = std::exchange(passed_, is_barred_ ? barrier_.passed() : passed_);
  const auto now = around_.clock.now();
  if (seen_ != seen_before || passed_ != passed_before ||
      now >= std::min(due_, parked_.next_time())) {
    wake_those_with_news(seen_before);
    parked_.wake_by_time(now);
    due_ = never;
    is_barred_ = false;
    open_.remove_if([this](open_request& open) { return advance(open); });
  }
  return std::min(due_, parked_.next_time());
}

void lock_requests::begin_to_leave() {
  is_leaving_ = true;
  parked_.wake_all();
  due_ = around_.clock.now();
  for (auto& open : open_)
    if (open.asked.action == lock_action::acquire && open.asked.done)
      answer(open, {lock_outcome_kind::no_answer, "the node has stopped"});
}

void lock_requests::abandon_all() {
  parked_.wake_all();
  for (auto& open : open_)
    if (open.asked.done)
      answer(open, {lock_outcome_kind::no_answer, "the node has stopped"});
}

bool lock_requests::advance(open_request& open) {
  const auto action = open.asked.action;
  if (action == lock_action::acquire)
    return (open.asked.done && advance_claim(open)) || (!open.asked.done && withdraw(open));
  if (action >= lock_action::list_holders ? advance_listing(open) : advance_on_lease(open))
    return true;
  return has_reached(open.began + open.asked.timeout) &&
         answer(open, silence_for(open.asked.timeout));
}

// Acquiring

bool lock_requests::advance_claim(open_request& open) {
  const auto& table = store_.leases();
  const auto* found = table.find(open.claim);
  if (found != nullptr && found->fence != 0) {
    if (open.was_called)
      standing_.call_answered(around_.clock.now() - open.changed_at);
    return answer(open, done_with(*found));
  }
  if (found != nullptr)
    return wait_in_line(open, *found);
  const auto* ending = table.end_of(open.claim);
  if (const auto* repeat = table.find_by_request(open.asked.lock, open.asked.options.request)) {
    if (repeat->is_revoked()) {
      answer(open, ended_by_revocation(*repeat));
      return false;
    }
    // A repeat has taken its claim over. It only watches until the grant, or the two would take the
    // claim from each other for as long as they wait.
    if (ending != nullptr && repeat->fence == 0)
      return wait_in_line(open, *repeat);
  }
  if (ending != nullptr && ending->fate > claim_fate::expired)
    return answer(open, refusal_for(open, ending->fate));
  if (const auto patience = std::max(open.asked.timeout, lock_limits::time_for_one_try);
      has_reached(open.began + patience)) {
    answer(open, silence_for(patience));
    return false;
  }
  make_claim(open);
  return false;
}

void lock_requests::make_claim(open_request& open) {
  const auto& table = store_.leases();
  // No id is used again, so what was said about an earlier claim cannot touch this one.
  if (open.claim == 0 || table.end_of(open.claim) != nullptr ||
      table.has_forgotten_since(open.claimed_after)) {
    if (open.claim != 0)
      around_.note("claim-made-again");
    const bool was_taken =
        std::exchange(open.last_change, 0) != 0 || table.end_of(open.claim) != nullptr;
    if (was_taken && !std::exchange(open.has_watched, false) &&
        table.find_by_request(open.asked.lock, open.asked.options.request) == nullptr)
      standing_.claim_expired(around_.clock.now());
    open.was_called = false;
    unqueue(open);
    open.claim = ++last_stamp_;
    open.claimed_after = store_.head().batch;
  }
  claim_entry entry{open.claim, terms_of(open.asked), batch_number{open.asked.options.place},
                    open.claimed_after};
  if (needs_version_3(entry) && !seats_.may_use_version_3())
    return static_cast<void>(refuse_if_a_peer_is_outdated(open));
  open.has_claimed = true;
  keep_queued(open, std::move(entry));
}

bool lock_requests::wait_in_line(open_request& open, const claim& waiting) {
  open.asked.options.place = waiting.place.get();
  if (!std::exchange(open.is_in_line, true) && ++waiters_ > lock_limits::waiters) {
    answer(open, {lock_outcome_kind::overloaded,
                  fmt::format("{} clients are waiting for slots at this node, which is the limit",
                              lock_limits::waiters)});
    return false;
  }
  const bool is_called = waiting.slot.has_value();
  const bool is_own = waiting.id == open.claim;
  const auto now = around_.clock.now();
  const auto deadline =
      open.began +
      std::max(open.asked.timeout, is_called ? lock_limits::time_for_one_try : duration{});
  if (now >= deadline) {
    if (is_own && !is_called && !waiting.terms.request.empty() && open.asked.timeout > duration{})
      open.lingers_until = now + time_to_repeat;
    const bool can_tell = board_.status().waiting_for.empty();
    answer(open, can_tell ? lock_outcome{lock_outcome_kind::taken,
                                         fmt::format("every slot of {} stayed taken",
                                                     in_quotes(open.asked.lock))}
                          : silence_for(deadline - open.began));
    return false;
  }
  open.has_watched = !is_own;
  if (!is_own)
    return park(open, waiting.id, deadline);
  if (std::exchange(open.last_change, waiting.last_change) != waiting.last_change) {
    if (is_called)
      around_.note("waiter-called");
    unqueue(open);
    open.changed_at = now;
    open.was_called = is_called;
  }
  const auto renew_at = renews_in_log_ ? open.changed_at + waiter_terms::silence / 3 : never;
  if (!is_called && now < renew_at)
    return park(open, open.claim, std::min(deadline, renew_at));
  keep_queued(open, renewal_entry{open.claim, is_called ? open.claim : 0});
  due_ = std::min(due_, deadline);
  return false;
}

bool lock_requests::park(open_request& open, lease_stamp watched, duration until) {
  unqueue(open);
  const auto ticket = open.asked.ticket;
  parked_.park(std::move(open), {watched, ticket, until});
  return true;
}

bool lock_requests::withdraw(open_request& open) {
  const auto& table = store_.leases();
  const auto* found = table.find(open.claim);
  if (found != nullptr && !found->slot && !is_leaving_ && around_.clock.now() < open.lingers_until)
    return park(open, open.claim, open.lingers_until);
  open.lingers_until = {};
  if (found != nullptr ? found->was_repeated
                       : !open.has_claimed || table.end_of(open.claim) != nullptr ||
                             table.has_forgotten_since(open.claimed_after)) {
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
  const auto slots = store_.leases().slots_of(open.asked.lock);
  return {lock_outcome_kind::refused,
          fmt::format("the holders of {} named {}, not {}{}", in_quotes(open.asked.lock),
                      slots && slots != open.asked.options.slots ? counted(*slots, "slot")
                                                                 : "another number of slots",
                      open.asked.options.slots,
                      open.asked.options.mixed ? ", and not all of them allow mixed slots" : "")};
}

// The others

bool lock_requests::advance_on_lease(open_request& open) {
  const auto& table = store_.leases();
  const auto action = open.asked.action;
  const auto* found = table.find_by_fence(revision_number{open.asked.fence});
  if (found == nullptr || found->terms.lock != open.asked.lock) {
    // A lease that has ended stays so, but this node may not have heard of its grant.
    if (open.asked.fence > store_.head().revision.get() && !has_passed_barrier(open))
      return false;
    check(invariant::fresh_reads,
          store_.head().revision.get() >= open.asked.fence ||
              (open.question != 0 && open.question <= passed_),
          "a node that calls a lease ended would have seen its grant");
    const auto* ending = table.end_of(open.claim);
    if (action != lock_action::renew && ending != nullptr &&
        (action != lock_action::release || ending->released_by == open.stamp))
      return answer(open, {lock_outcome_kind::done});
    return answer(open, {lock_outcome_kind::ended,
                         fmt::format("{} has no lease with the fence {}; it has ended",
                                     in_quotes(open.asked.lock), open.asked.fence)});
  }
  if (std::exchange(open.claim, found->id) != found->id) {
    unqueue(open);
    open.stamp = ++last_stamp_;
  }
  if (action == lock_action::renew)
    return advance_renewal(open, *found);
  if (action == lock_action::revoke ? found->is_revoked()
                                    : action == lock_action::give_back && found->was_repeated)
    return answer(open, done_with(*found));
  if (action != lock_action::revoke)
    keep_queued(open, release_entry{open.claim, action == lock_action::release ? open.stamp : 0});
  else if (seats_.may_use_version_3())
    keep_queued(open, revocation_entry{found->fence});
  else
    return refuse_if_a_peer_is_outdated(open);
  return false;
}

bool lock_requests::advance_renewal(open_request& open, const claim& holder) {
  if (holder.is_revoked())
    return answer(open, ended_by_revocation(holder));
  // A later stamp of this node was also made after the client had begun to count.
  if (holder.renewed_by >= open.stamp && holder.renewed_by <= last_stamp_) {
    check(invariant::full_term, open.stamp <= holder.renewed_by,
          "a renewal is decided before it is answered");
    return answer(open, done_with(holder));
  }
  keep_queued(open, renewal_entry{open.claim, open.stamp});
  return false;
}

bool lock_requests::advance_listing(open_request& open) {
  if (!open.asked.range.stale && !has_passed_barrier(open))
    return false;
  if (open.asked.action == lock_action::list_locks)
    return answer(open, page_of_locks(store_.leases(), open.asked.range));
  std::size_t bytes = 0;
  auto record = record_of(store_.leases(), open.asked.lock, SIZE_MAX, bytes);
  return answer(open, {.kind = lock_outcome_kind::done,
                       .slots = record.slots,
                       .holders = std::move(record.holders)});
}

// What they share

bool lock_requests::answer(open_request& open, lock_outcome result) {
  unqueue(open);
  waiters_ -= std::exchange(open.is_in_line, false) ? 1 : 0;
  result.place = open.asked.options.place;
  std::exchange(open.asked.done, nullptr)(std::move(result));
  return true;
}

/// Otherwise the request has to wait for a majority.
bool lock_requests::refuse_if_a_peer_is_outdated(open_request& open) {
  const auto peer = seats_.outdated_peer();
  return peer &&
         answer(open, {lock_outcome_kind::needs_upgrade,
                       fmt::format("the node at {} is of an earlier release, which knows no "
                                   "request tokens, mixed slots or revocations; upgrade it",
                                   around_.network->name_of(*peer))});
}

bool lock_requests::has_passed_barrier(open_request& open) {
  if (open.question == 0)
    open.question = barrier_.next_question();
  is_barred_ = is_barred_ || open.question > passed_;
  return open.question <= passed_;
}

/// If the moment is still to come, this also makes `work` due then.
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
  proposals_.remove_other(std::exchange(open.queued, 0));
}

lock_outcome lock_requests::silence_for(duration waited) const {
  return {lock_outcome_kind::no_answer,
          fmt::format("no answer within {}; this node {}", exact_duration(waited),
                      board_.explain_silence())};
}

} // namespace homonym
