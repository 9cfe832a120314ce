#include <algorithm>

#include <homonym/internal/runtime/cluster/replica/batch.hpp>
#include <homonym/internal/runtime/cluster/replica/lease_table.hpp>
#include <homonym/internal/runtime/cluster/replica/lock_interface.hpp>

namespace homonym {
namespace {

template <class Map, class Key>
const typename Map::mapped_type* value_at(const Map& map, const Key& key) {
  const auto found = map.find(key);
  return found != map.end() ? &found->second : nullptr;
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
  const auto* lock = value_at(locks_, entry.terms.lock);
  if (lock != nullptr && lock->slots != entry.terms.slots)
    return remember({entry.id, now.batch, claim_fate::other_slots});
  if (bytes_ + weight_of(entry.terms) > lock_limits::total_bytes)
    return remember({entry.id, now.batch, claim_fate::no_room});
  // A slot is free only while nobody waits, so this overtakes nobody.
  const auto slot = lock != nullptr ? lock->lowest_free_slot() : 0;
  put({.id = entry.id,
       .terms = entry.terms,
       .place = entry.place != 0 ? std::min(entry.place, now.batch) : now.batch,
       .slot = slot,
       .fence = slot ? ++now.revision : 0,
       .last_change = now.batch});
}

void lease_table::apply(const renewal_entry& entry, moment now) {
  const auto* found = find(entry.id);
  if (found == nullptr)
    return;
  auto renewed = *found;
  renewed.last_change = now.batch;
  renewed.renewed_by = entry.by;
  if (renewed.slot && renewed.fence == 0 && entry.by != 0)
    renewed.fence = ++now.revision;
  put(std::move(renewed));
}

void lease_table::apply(const release_entry& entry, moment now) {
  if (end_of(entry.id) == nullptr)
    end({entry.id, now.batch, claim_fate::released, entry.by}, now);
}

void lease_table::apply(const lapse_entry& entry, moment now) {
  if (const auto* found = find(entry.id);
      found != nullptr && found->last_change == entry.last_change)
    end({entry.id, now.batch, claim_fate::lapsed}, now);
}

void lease_table::end(const ended_claim& ending, moment now) {
  remember(ending);
  const auto* found = find(ending.id);
  if (found == nullptr)
    return;
  now.revision += found->fence != 0 ? 1 : 0;
  const auto lock = found->terms.lock;
  erase(ending.id);
  call_next(lock, now);
}

void lease_table::call_next(const shared_text& lock, moment now) {
  const auto* index = value_at(locks_, lock);
  const auto slot =
      index != nullptr && !index->line.empty() ? index->lowest_free_slot() : std::nullopt;
  if (!slot)
    return;
  auto called = claims_.at(index->line.begin()->second);
  called.slot = slot;
  called.last_change = now.batch;
  put(std::move(called));
}

std::optional<std::uint32_t> lease_table::lock_index::lowest_free_slot() const {
  const auto taken = static_cast<std::uint32_t>(by_slot.size());
  if (taken >= slots)
    return std::nullopt;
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

const ended_claim* lease_table::end_of(lease_stamp id) const {
  return value_at(ended_by_id_, id);
}

std::optional<std::uint32_t> lease_table::slots_of(const shared_text& lock) const {
  const auto* index = value_at(locks_, lock);
  return index != nullptr ? std::optional{index->slots} : std::nullopt;
}

std::vector<const claim*> lease_table::holders_of(const shared_text& lock) const {
  std::vector<const claim*> holders;
  if (const auto* index = value_at(locks_, lock))
    for (const auto& [slot, id] : index->by_slot)
      if (const auto& each = claims_.at(id); each.fence != 0)
        holders.push_back(&each);
  return holders;
}

batch_number lease_table::last_change() const {
  return std::max(by_change_.empty() ? 0 : by_change_.rbegin()->first,
                  ended_.empty() ? 0 : ended_.back().batch);
}

// The indexes

void lease_table::put(claim added) {
  erase(added.id);
  auto& index = locks_[added.terms.lock];
  index.slots = added.terms.slots;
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
  if (index.by_slot.empty() && index.line.empty())
    locks_.erase(old.terms.lock);
  by_fence_.erase(old.fence);
  by_change_.erase({old.last_change, id});
  bytes_ -= weight_of(old.terms);
}

void lease_table::remember(const ended_claim& ending) {
  for (; ended_.size() >= most_ended_; ended_.pop_front()) {
    forgotten_through_ = ended_.front().batch;
    ended_by_id_.erase(ended_.front().id);
  }
  ended_.push_back(ending);
  ended_by_id_[ending.id] = ending;
}

} // namespace homonym
