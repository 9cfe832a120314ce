#pragma once

#include <homonym/internal/runtime/cluster/replica/store/journal.hpp>
#include <homonym/internal/runtime/cluster/replica/store/ledger_scans.hpp>

namespace homonym {

/// All that a node keeps. A change goes into the ledger and the journal together, and checkpoints
/// let the ledger on disk catch up in large transactions.
class replica_store {
public:
  /// Beyond this much that is unsaved, a node stops learning until its disk has caught up.
  static constexpr std::size_t most_unsaved_bytes = std::size_t{12} << 20U;

  using row_handler = std::function<void(std::span<const ledger_row>)>;

  /// Replays the journal. `on_change` hears of each later step of the ledger, with its new rows.
  replica_store(const surroundings& around, disk_watch& disk, row_handler on_change);

  const ledger_head& head() const { return ledger_.head(); }
  const lease_table& leases() const { return ledger_.leases(); }
  ledger_position position() const { return ledger_.position(); }
  revision_number last_row() const { return ledger_.last_row(); }
  batch_number open_batch() const { return head().batch + 1; }
  std::optional<ledger_row> find(const decision_key& key) { return ledger_.find(key); }
  ledger_scans& scans() { return scans_; }
  homonym::journal& journal() { return *journal_; }

  /// Until the ledger has inherited, these count what this node held in data format 1.
  std::uint64_t decisions() const;
  std::uint64_t legacy_votes() const { return head().inheriting ? legacy_votes_ : 0; }

  std::size_t unsaved_bytes() const { return ledger_.unsaved_bytes() + journal_->unsynced_bytes(); }
  bool is_full() const { return unsaved_bytes() > most_unsaved_bytes; }

  void apply(const value& batch, std::span<const shared_parcel> parcels,
             const proposal_queue& undecided);
  void copy(const ledger_page& page);

  /// After the `disk_watch` has had it.
  void take(disk_event happened);
  void tick();
  void write_what_is_due();

  /// Asks for the last writes.
  void close();

private:
  replica_store(const surroundings& around, disk_watch& disk, row_handler on_change,
                const saved_state& saved);

  bool is_checkpoint_due() const;

  const surroundings& around_;
  disk_watch& disk_;
  row_handler on_change_;
  std::uint64_t legacy_decisions_;
  std::uint64_t legacy_votes_;
  ledger ledger_;
  ledger_scans scans_{around_, ledger_};
  std::optional<homonym::journal> journal_;
  ledger_position at_last_tick_;
  bool wants_checkpoint_ = false;
};

} // namespace homonym
