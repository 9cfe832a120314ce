#include <homonym/internal/runtime/cluster/replica/store/journal_replay.hpp>
#include <homonym/internal/runtime/cluster/replica/store/replica_store.hpp>

namespace homonym {

replica_store::replica_store(const surroundings& around, disk_watch& disk,
                             const saved_state& saved) try
    : around_(around), disk_(disk), ledger_(*around.disk, saved, around.settings) {
  auto [records, end] = read_journal(saved.journal, saved.salt, ledger_.saved(), saved.reached);
  journal_.emplace(around, disk.journal, saved.salt, end,
                   replay_journal(std::move(records), ledger_));
  loaded_batch_ = head().batch;
  note_change_of_seats();
} catch (const journal_damage& damage) {
  around.disk->refuse(damage);
}

std::vector<ledger_row> replica_store::apply(const value& batch,
                                             std::span<const shared_parcel> parcels,
                                             const proposal_queue& undecided) {
  if (last_row() > head().revision)
    around_.note("batch-over-copied-rows");
  journal_->add(decided_batch{open_batch(), batch}, parcels);
  auto news = ledger_.apply(parcels, undecided);
  note_change_of_seats();
  return news;
}

std::optional<std::vector<ledger_row>> replica_store::copy(const ledger_page& page) {
  if (!ledger_.gains_from(page))
    return std::nullopt;
  journal_->add(page, page.head && page.head->batch >= open_batch());
  auto news = ledger_.copy(page);
  note_change_of_seats();
  return news;
}

/// Such a change is synced at once, since the next one, or a leaver's exit, waits for that.
void replica_store::note_change_of_seats() {
  const auto changes = head().swaps() + head().resizes();
  if (std::exchange(changes_of_seats_, changes) == changes)
    return;
  seats_changed_by_ = head().batch;
  journal_->hurry();
}

void replica_store::take(disk_event happened) {
  if (std::holds_alternative<disk_events::appended>(happened))
    journal_->written();
  else if (auto* result = std::get_if<disk_events::scanned>(&happened))
    scans_.take(std::move(*result));
  if (std::holds_alternative<disk_events::checkpointed>(happened) && !disk_.ledger.trouble()) {
    ledger_.checkpoint_saved();
    wants_checkpoint_ = false;
  }
}

void replica_store::tick() {
  journal_->hurry();
  // After a burst, memory is given back. A trickle is not worth a transaction.
  const bool is_quiet = std::exchange(at_last_tick_, position()).covers(position());
  wants_checkpoint_ =
      is_quiet && ledger_.unsaved_bytes() > around_.settings.sizes.checkpoint_bytes / 64;
}

bool replica_store::is_checkpoint_due() const {
  return wants_checkpoint_ || disk_.ledger.trouble() ||
         journal_->needs_checkpoint(ledger_.saved()) ||
         ledger_.unsaved_bytes() >= around_.settings.sizes.checkpoint_bytes;
}

void replica_store::write_what_is_due() {
  journal_->write_if_due(position(), ledger_.saved());
  if (!disk_.ledger.is_ready() || !is_checkpoint_due())
    return;
  wants_checkpoint_ = false;
  disk_.ledger.begin(around_.clock.now());
  around_.disk->checkpoint(ledger_.begin_checkpoint(journal_->reached()));
}

void replica_store::close() {
  journal_->hurry();
  wants_checkpoint_ = true;
  write_what_is_due();
}

} // namespace homonym
