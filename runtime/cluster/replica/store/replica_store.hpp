#pragma once

#include <homonym/internal/runtime/cluster/replica/store/journal.hpp>
#include <homonym/internal/runtime/cluster/replica/store/ledger_scans.hpp>

namespace homonym {

/// All that a node keeps. A change goes into the ledger in memory and into the journal together.
/// Now and then a checkpoint brings the ledger on disk up to date, in one large transaction.
class replica_store {
public:
  /// With more than this unsaved, a node takes in no more batches until its disk has caught up.
  static constexpr std::size_t most_unsaved_bytes = std::size_t{12} << 20U;

  /// Loads the last checkpoint, and replays the journal from there.
  replica_store(const surroundings& around, disk_watch& disk)
      : replica_store(around, disk, around.disk->load()) {}

  const ledger_head& head() const { return ledger_.head(); }
  const lease_table& leases() const { return ledger_.leases(); }
  ledger_position position() const { return ledger_.position(); }
  revision_number last_row() const { return ledger_.last_row(); }
  batch_number open_batch() const { return head().batch + 1; }
  std::uint64_t decisions() const { return std::max(ledger_.decisions(), legacy_.decisions()); }
  std::size_t seats() const { return ledger_.seats(); }
  std::size_t wanted_size() const {
    return head().last_resize ? head().last_resize->size : first_size();
  }
  /// The batch by which this node had the last swap or resize. It may be later than their own.
  batch_number seats_changed_by() const { return seats_changed_by_; }
  /// The last batch that is on its disk.
  batch_number synced_batch() const { return std::max(loaded_batch_, journal_->synced_batch()); }
  std::size_t first_size() const { return ledger_.first_size(); }
  void set_first_size(std::size_t size) { ledger_.set_first_size(size); }
  std::optional<ledger_row> find(const decision_key& key) { return ledger_.find(key); }
  bool has_unsaved_row(const decision_key& key) const { return ledger_.has_unsaved_row(key); }
  ledger_scans& scans() { return scans_; }
  homonym::journal& journal() { return *journal_; }
  legacy_holdings& legacy() { return legacy_; }
  const legacy_holdings& legacy() const { return legacy_; }

  std::size_t unsaved_bytes() const { return ledger_.unsaved_bytes() + journal_->unsynced_bytes(); }
  bool is_full() const { return unsaved_bytes() > most_unsaved_bytes; }

  /// Applies the open batch, and returns the rows that it has added.
  std::vector<ledger_row> apply(const value& batch, std::span<const shared_parcel> parcels,
                                const proposal_queue& undecided);

  /// Takes in a peer's page, and returns the rows that it has added. None if it is of no use.
  std::optional<std::vector<ledger_row>> copy(const ledger_page& page);

  /// Call after the `disk_watch` has had it.
  void take(disk_event happened);

  void tick();
  void write_what_is_due();

  /// Asks for the last writes.
  void close();

private:
  replica_store(const surroundings& around, disk_watch& disk, const saved_state& saved);

  bool is_checkpoint_due() const;
  void note_change_of_seats();

  const surroundings& around_;
  disk_watch& disk_;
  ledger ledger_;
  legacy_holdings legacy_{*around_.disk, ledger_.head().inheriting};
  ledger_scans scans_{around_, ledger_};
  std::optional<homonym::journal> journal_;
  ledger_position at_last_tick_;
  bool wants_checkpoint_ = false;
  batch_number loaded_batch_ = 0;
  batch_number seats_changed_by_ = 0;
  std::uint64_t changes_of_seats_ = 0;
};

} // namespace homonym
