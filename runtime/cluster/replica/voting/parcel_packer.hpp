#pragma once

#include <homonym/internal/runtime/cluster/replica/ledger/proposal_queue.hpp>
#include <homonym/internal/runtime/cluster/replica/members/swap_proposer.hpp>

namespace homonym {

/// Makes a voter's parcels, one at a time: first of its legacy entries, then of its queue and
/// swaps.
class parcel_packer {
public:
  parcel_packer(const surroundings& around, const seating& seats, replica_store& store,
                proposal_queue& proposals, const swap_proposer& swaps_wanted)
      : around_(around), seats_(seats), store_(store), proposals_(proposals),
        swaps_wanted_(swaps_wanted) {}

  /// Whether it has something to pack, and no parcel of its own is still waiting for a batch.
  bool is_ready() const;
  shared_parcel pack();

  /// Call after each step of the ledger.
  void ledger_moved();
  void lost_seat();

private:
  std::size_t most_bytes() const;
  void pack_legacy(std::vector<log_entry>& entries);
  void pack_proposals(std::vector<log_entry>& entries);

  const surroundings& around_;
  const seating& seats_;
  replica_store& store_;
  proposal_queue& proposals_;
  const swap_proposer& swaps_wanted_;
  std::optional<parcel_id> out_;
  proposal_queue::place packed_through_ = 0;
};

} // namespace homonym
