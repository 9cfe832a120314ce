#include <algorithm>
#include <zlib.h>

#include <homonym/internal/runtime/cluster/replica/basics/lock_interface.hpp>
#include <homonym/internal/runtime/cluster/replica/ledger/batch.hpp>
#include <homonym/internal/runtime/cluster/replica/ledger/lease_table.hpp>

namespace homonym {
namespace {

template <class Map, class Key>
const typename Map::mapped_type* value_at(const Map& map, const Key& key) {
  const auto found = map.find(key);
  return found != map.end() ? &found->second : nullptr;
}

/// Never 0. Two requests with one sum can only get each other's place in a line.
std::uint64_t request_sum_of(const claim_terms& terms) {
  const auto sum = [](std::string_view text) -> std::uint64_t {
    return crc32_z(0, reinterpret_cast<const Bytef*>(text.data()), text.size());
  };
  return sum(terms.request) << 32U | sum(terms.lock) | 1U;
}

} // namespace

// The steps of the ledger

void lease_table::apply(const lease_entry& entry, batch_number batch, revision_number& revision) {
  std::visit([&](const auto& each) { this->apply(each, {batch, revision}); }, entry);
}

void lease_table::apply(const claim_entry& entry, moment now) {
  if (find(entry.id) != nullptr || end_of(entry.id) != nullptr ||
      has_forgotten_since(entry.made_after))
    return;
  if (const auto* earlier = find_by_request(entry.terms.lock, entry.terms.request))
    return take_over(*earlier, entry.id, now);
  const auto* lock = value_at(locks_, entry.terms.lock);
  if (lock != nullptr && !lock->admits(entry.terms))
    return remember({entry.id, now.batch, claim_fate::other_slots});
  if (bytes_ + weight_of(entry.terms) > lock_limits::total_bytes)
    return remember({entry.id, now.batch, claim_fate::no_room});
  check(invariant::one_holder,
        !claims_.contains(entry.id) && !ended_by_id_.contains(entry.id) &&
            entry.made_after >= forgotten_through_,
        "no claim is taken twice");
  check(invariant::one_holder, lock == nullptr || !lock->by_request.contains(entry.terms.request),
        "a request has one claim");
  // A slot is free only while nobody waits who could use it, so this overtakes nobody.
  const auto slot = lock != nullptr ? lock->lowest_free_slot() : 0;
  const bool is_granted = slot < entry.terms.slots;
  check(invariant::one_holder, lock == nullptr || !lock->by_slot.contains(slot),
        "a slot that is granted is free");
  put({.id = entry.id,
       .terms = entry.terms,
       .place = place_for(entry, now.batch),
       .slot = is_granted ? std::optional{slot} : std::nullopt,
       .fence = is_granted ? ++now.revision : 0,
       .last_change = now.batch});
}

batch_number lease_table::place_for(const claim_entry& entry, batch_number now) const {
  const auto* earlier = entry.terms.request.empty()
                            ? nullptr
                            : value_at(ended_by_request_, request_sum_of(entry.terms));
  return std::min(entry.place != 0 ? std::min(entry.place, now) : now,
                  earlier != nullptr ? ended_by_id_.at(*earlier).place : now);
}

/// The claim gets the id of the repeat, so whatever the first request's node still says is void.
void lease_table::take_over(claim earlier, lease_stamp id, moment now) {
  if (earlier.is_revoked())
    return remember({id, now.batch, claim_fate::expired});
  erase(earlier.id);
  remember({std::exchange(earlier.id, id), now.batch, claim_fate::expired});
  earlier.was_repeated = earlier.fence != 0;
  renew(std::move(earlier), id, now);
}

void lease_table::apply(const renewal_entry& entry, moment now) {
  if (const auto* found = find(entry.id); found != nullptr && !found->is_revoked())
    renew(*found, entry.by, now);
}

void lease_table::renew(claim renewed, lease_stamp by, moment now) {
  check(invariant::full_term, !renewed.is_revoked(), "a revoked lease is not renewed");
  renewed.last_change = now.batch;
  renewed.renewed_by = by;
  if (renewed.slot && renewed.fence == 0 && by != 0)
    renewed.fence = ++now.revision;
  put(std::move(renewed));
}

void lease_table::apply(const release_entry& entry, moment now) {
  const auto* found = find(entry.id);
  if (found != nullptr && found->was_repeated && entry.by == 0)
    return; // The client may have the lease from another of its requests.
  if (end_of(entry.id) == nullptr)
    end({entry.id, now.batch, claim_fate::released, entry.by}, now);
}

void lease_table::apply(const expiry_entry& entry, moment now) {
  if (const auto* found = find(entry.id);
      found != nullptr && found->last_change == entry.last_change) {
    check(invariant::full_term, entry.last_change >= found->last_change,
          "an expiry has timed the last renewal");
    end({entry.id, now.batch, claim_fate::expired}, now);
  }
}

void lease_table::apply(const revocation_entry& entry, moment now) {
  const auto* found = find_by_fence(entry.fence);
  if (found == nullptr || found->is_revoked())
    return;
  auto revoked = *found;
  revoked.revoked_after = std::exchange(revoked.last_change, now.batch);
  put(std::move(revoked));
}

void lease_table::end(ended_claim ending, moment now) {
  const auto* found = find(ending.id);
  if (found != nullptr && found->fence == 0 && !found->terms.request.empty()) {
    ending.request_sum = request_sum_of(found->terms);
    ending.place = found->place;
  }
  check(invariant::full_term,
        found == nullptr || !found->was_repeated || ending.fate != claim_fate::released ||
            ending.released_by != 0,
        "a lease that a client may know of is not given back for it");
  remember(ending);
  if (found == nullptr)
    return;
  if (found->fence != 0)
    ++now.revision;
  const auto lock = found->terms.lock;
  erase(ending.id);
  call_next(lock, now);
}

void lease_table::call_next(const shared_text& lock, moment now) {
  const auto* index = value_at(locks_, lock);
  if (index == nullptr || index->line.empty())
    return;
  const auto slot = index->lowest_free_slot();
  if (slot >= index->claims_by_slots.rbegin()->first)
    return;
  const auto next = std::ranges::find_if(
      index->line, [&](const auto& each) { return slot < claims_.at(each.second).terms.slots; });
  if (next == index->line.end())
    return;
  auto called = claims_.at(next->second);
  check(invariant::one_holder, !index->by_slot.contains(slot) && slot < called.terms.slots,
        "a waiter is called to a free slot that it may have");
  called.slot = slot;
  called.last_change = now.batch;
  put(std::move(called));
}

bool lease_table::lock_index::admits(const claim_terms& terms) const {
  return (terms.is_mixed && unmixed_claims == 0) ||
         (claims_by_slots.size() == 1 && claims_by_slots.contains(terms.slots));
}

std::uint32_t lease_table::lock_index::lowest_free_slot() const {
  const auto taken = static_cast<std::uint32_t>(by_slot.size());
  if (taken == 0 || by_slot.rbegin()->first == taken - 1)
    return taken;
  std::uint32_t slot = 0;
  for (auto each = by_slot.begin(); each->first == slot; ++each)
    ++slot;
  return slot;
}

// Copying

lease_changes lease_table::changes_since(batch_number batch) const {
  lease_changes changes{has_forgotten_since(batch) ? 0 : batch, forgotten_through_};
  check(invariant::no_gaps, changes.since == 0 || changes.since >= forgotten_through_,
        "a page has every end of a claim since its start");
  changes.ended.assign(std::ranges::upper_bound(ended_, changes.since, {}, &ended_claim::batch),
                       ended_.end());
  for (auto each = by_change_.lower_bound({changes.since + 1, 0}); each != by_change_.end(); ++each)
    changes.claims.push_back(claims_.at(each->second));
  return changes;
}

void lease_table::catch_up(const lease_changes& changes, batch_number batch) {
  if (changes.since == 0)
    *this = lease_table{most_ended_};
  for (const auto& ending : changes.ended) {
    if (changes.since == 0 || ending.batch > batch) {
      erase(ending.id);
      remember(ending);
    }
  }
  for (const auto& each : changes.claims)
    put(each);
  forgotten_through_ = changes.forgotten_through;
}

// Looking

const claim* lease_table::find(lease_stamp id) const {
  return value_at(claims_, id);
}

const claim* lease_table::find_by_fence(revision_number fence) const {
  const auto* id = value_at(by_fence_, fence);
  return id != nullptr ? find(*id) : nullptr;
}

const claim* lease_table::find_by_request(const shared_text& lock,
                                          const shared_text& request) const {
  const auto* index = request.empty() ? nullptr : value_at(locks_, lock);
  const auto* id = index != nullptr ? value_at(index->by_request, request) : nullptr;
  return id != nullptr ? find(*id) : nullptr;
}

const ended_claim* lease_table::end_of(lease_stamp id) const {
  return value_at(ended_by_id_, id);
}

std::optional<std::uint32_t> lease_table::slots_of(const shared_text& lock) const {
  const auto* index = value_at(locks_, lock);
  return index != nullptr ? std::optional{index->claims_by_slots.rbegin()->first} : std::nullopt;
}

std::vector<const claim*> lease_table::holders_of(const shared_text& lock) const {
  std::vector<const claim*> holders;
  if (const auto* index = value_at(locks_, lock))
    for (const auto& [slot, id] : index->by_slot)
      if (const auto& each = claims_.at(id); each.fence != 0)
        holders.push_back(&each);
  return holders;
}

std::vector<const claim*> lease_table::waiters_of(const shared_text& lock) const {
  std::vector<const claim*> waiters;
  if (const auto* index = value_at(locks_, lock)) {
    for (const auto& [slot, id] : index->by_slot)
      if (const auto& each = claims_.at(id); each.fence == 0)
        waiters.push_back(&each);
    for (const auto& [place, id] : index->line)
      waiters.push_back(&claims_.at(id));
  }
  return waiters;
}

std::optional<shared_text> lease_table::first_lock_from(const shared_text& least) const {
  const auto found = locks_.lower_bound(least);
  return found != locks_.end() ? std::optional{found->first} : std::nullopt;
}

batch_number lease_table::last_change() const {
  return std::max(by_change_.empty() ? 0 : by_change_.rbegin()->first,
                  ended_.empty() ? 0 : ended_.back().batch);
}

// The indexes

void lease_table::put(claim added) {
  erase(added.id);
  auto& index = locks_[added.terms.lock];
  ++index.claims_by_slots[added.terms.slots];
  index.unmixed_claims += added.terms.is_mixed ? 0 : 1;
  if (!added.terms.request.empty())
    index.by_request[added.terms.request] = added.id;
  if (added.slot)
    index.by_slot[*added.slot] = added.id;
  else
    index.line.emplace(added.place, added.id);
  if (added.fence != 0)
    by_fence_[added.fence] = added.id;
  by_change_.emplace(added.last_change, added.id);
  bytes_ += weight_of(added.terms);
  const auto id = added.id;
  claims_.emplace(id, std::move(added));
}

void lease_table::erase(lease_stamp id) {
  const auto erased = claims_.extract(id);
  if (!erased)
    return;
  const auto& old = erased.mapped();
  auto& index = locks_[old.terms.lock];
  if (old.slot)
    index.by_slot.erase(*old.slot);
  else
    index.line.erase({old.place, id});
  if (--index.claims_by_slots[old.terms.slots] == 0)
    index.claims_by_slots.erase(old.terms.slots);
  index.unmixed_claims -= old.terms.is_mixed ? 0 : 1;
  index.by_request.erase(old.terms.request);
  if (index.claims_by_slots.empty())
    locks_.erase(old.terms.lock);
  by_fence_.erase(old.fence);
  by_change_.erase({old.last_change, id});
  bytes_ -= weight_of(old.terms);
}

void lease_table::remember(const ended_claim& ending) {
  for (; ended_.size() >= most_ended_; ended_.pop_front()) {
    forgotten_through_ = ended_.front().batch;
    const auto& oldest = ended_.front();
    ended_by_id_.erase(oldest.id);
    if (const auto* last = value_at(ended_by_request_, oldest.request_sum);
        last && *last == oldest.id)
      ended_by_request_.erase(oldest.request_sum);
  }
  ended_.push_back(ending);
  ended_by_id_[ending.id] = ending;
  if (ending.request_sum != 0)
    ended_by_request_[ending.request_sum] = ending.id;
}

} // namespace homonym
