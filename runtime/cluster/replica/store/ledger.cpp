#include <homonym/internal/runtime/cluster/replica/store/ledger.hpp>

namespace homonym {
namespace {

ledger_head first_head(const replica_settings& settings) {
  // Under assumed synchrony there is nothing to inherit, and a majority may be gone before a first
  // batch.
  return settings.assume_synchrony ? ledger_head{} : ledger_head{.inheriting = inheritance{}};
}

} // namespace

ledger::ledger(disk_port& disk, const saved_state& saved, const replica_settings& settings)
    : disk_(disk), first_size_(settings.size), head_(saved.head.value_or(first_head(settings))),
      leases_(settings.sizes.ended_claims), last_row_(saved.last_row), rows_(saved.rows),
      last_saved_row_(saved.last_row), saved_(position()) {
  leases_.catch_up(saved.leases, 0);
  check(invariant::recoverable, leases_.leases() + leases_.waiters() == saved.leases.claims.size(),
        "a start brings back every saved lease");
}

std::optional<ledger_row> ledger::find(const decision_key& key) {
  if (const auto found = unsaved_by_key_.find(key); found != unsaved_by_key_.end())
    return *found->second;
  return last_saved_row_ > 0 ? disk_.find(key) : std::nullopt;
}

bool ledger::has(const decision_key& key, revision_number through) {
  if (undecided_->contains(key))
    return unsaved_by_key_.contains(key);
  const auto found = find(key);
  return found && found->revision <= through;
}

void ledger::add(ledger_row added) {
  if (added.revision <= last_row_) {
    check(invariant::write_once, find(added.key) == added,
          "a batch gives the rows that were copied ahead of it");
    return;
  }
  last_row_ = added.revision;
  ++rows_;
  unsaved_bytes_ += weight_of(added.key, added.decided);
  const auto& kept = unsaved_.emplace_back(added);
  const bool is_first = unsaved_by_key_.emplace(kept.key, &kept).second;
  check(invariant::write_once, is_first, "a key has one row");
  news_.push_back(std::move(added));
}

std::vector<ledger_row> ledger::apply(std::span<const shared_parcel> batch,
                                      const proposal_queue& undecided) {
  undecided_ = &undecided;
  apply_batch(batch, seats(), head_, leases_, *this);
  check(invariant::no_gaps, news_.empty() || news_.back().revision <= head_.revision,
        "the head covers the rows of its batch");
  return std::exchange(news_, {});
}

bool ledger::gains_from(const ledger_page& page) const {
  return page.after <= position().revision && page.leases.since <= head_.batch &&
         ((!page.rows.empty() && page.rows.back().revision > last_row_) ||
          (page.head && page.head->batch > head_.batch));
}

std::vector<ledger_row> ledger::copy(const ledger_page& page) {
  check(invariant::no_gaps, page.after <= position().revision && page.leases.since <= head_.batch,
        "a page goes on from what this node has");
  for (const auto& row : page.rows)
    if (row.revision > last_row_)
      add(row);
  if (page.head && page.head->batch > head_.batch) {
    leases_.catch_up(page.leases, head_.batch);
    head_ = *page.head;
  }
  return std::exchange(news_, {});
}

ledger_checkpoint ledger::begin_checkpoint(journal_mark reached) {
  being_saved_ = position();
  return {{unsaved_.begin(), unsaved_.end()}, head_, reached, leases_.changes_since(0)};
}

void ledger::checkpoint_saved() {
  check(invariant::recoverable, being_saved_.covers(saved_),
        "a checkpoint is no older than the last");
  saved_ = being_saved_;
  for (; !unsaved_.empty() && unsaved_.front().revision <= saved_.revision; unsaved_.pop_front()) {
    const auto& row = unsaved_.front();
    last_saved_row_ = row.revision;
    unsaved_bytes_ -= weight_of(row.key, row.decided);
    unsaved_by_key_.erase(row.key);
  }
  if (unsaved_.empty())
    unsaved_by_key_ = decltype(unsaved_by_key_){}; // Gives back the buckets of a burst.
}

} // namespace homonym
