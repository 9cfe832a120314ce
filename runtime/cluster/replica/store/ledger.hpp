#pragma once

#include <deque>
#include <unordered_map>

#include <homonym/internal/runtime/cluster/replica/ledger/proposal_queue.hpp>
#include <homonym/internal/runtime/cluster/replica/ports/ports.hpp>

namespace homonym {

/// A node's copy of the ledger: the head, the leases and the newest rows in memory, and the rest on
/// disk.
class ledger final : private ledger_rows {
public:
  ledger(disk_port& disk, const saved_state& saved, const replica_settings& settings);

  const ledger_head& head() const { return head_; }
  const lease_table& leases() const { return leases_; }
  ledger_position position() const { return {head_.batch, std::max(head_.revision, last_row_)}; }
  revision_number last_row() const { return last_row_; }
  std::uint64_t decisions() const { return rows_; }

  /// The size that the cluster was founded with. It is saved in the node's identity.
  std::size_t first_size() const { return first_size_; }
  void set_first_size(std::size_t size) { first_size_ = size; }
  /// How many seats the open batch has.
  std::size_t seats() const {
    return head_.last_swap ? head_.last_swap->voters.size() : first_size_;
  }

  std::optional<ledger_row> find(const decision_key& key);
  bool has_unsaved_row(const decision_key& key) const { return unsaved_by_key_.contains(key); }

  // Both return the rows that are new. The keys of `undecided` need no look at the disk.
  std::vector<ledger_row> apply(std::span<const shared_parcel> batch,
                                const proposal_queue& undecided);
  std::vector<ledger_row> copy(const ledger_page& page);

  /// Whether the page follows on from what this node has, and brings anything new.
  bool gains_from(const ledger_page& page) const;

  /// The rows after `last_saved_row`.
  const std::deque<ledger_row>& unsaved() const { return unsaved_; }
  std::size_t unsaved_bytes() const { return unsaved_bytes_; }
  revision_number last_saved_row() const { return last_saved_row_; }
  ledger_position saved() const { return saved_; }

  ledger_checkpoint begin_checkpoint(journal_mark reached);
  void checkpoint_saved();

private:
  bool has(const decision_key& key, revision_number through) override;
  void add(ledger_row added) override;

  disk_port& disk_;
  std::size_t first_size_;
  ledger_head head_;
  lease_table leases_;
  revision_number last_row_;
  std::uint64_t rows_;
  std::vector<ledger_row> news_;
  const proposal_queue* undecided_ = nullptr; // During `apply`.

  std::deque<ledger_row> unsaved_;
  std::unordered_map<decision_key, const ledger_row*> unsaved_by_key_;
  std::size_t unsaved_bytes_ = 0;
  revision_number last_saved_row_;
  ledger_position saved_;
  ledger_position being_saved_;
};

} // namespace homonym
