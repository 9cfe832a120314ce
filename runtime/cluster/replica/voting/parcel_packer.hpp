#pragma once

#include <homonym/internal/runtime/cluster/replica/ledger/proposal_queue.hpp>
#include <homonym/internal/runtime/cluster/replica/members/seat_keeper.hpp>

namespace homonym {

/// Makes a voter's parcels, one at a time: first of its legacy entries, then of its queue and
/// swaps.
class parcel_packer {
public:
  parcel_packer(const surroundings& around, const seating& seats, logbook& log,
                proposal_queue& proposals, const seat_keeper& keeper)
      : around_(around), seats_(seats), log_(log), proposals_(proposals), keeper_(keeper) {}

  /// Whether it has something to pack, and no parcel is out.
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
  logbook& log_;
  proposal_queue& proposals_;
  const seat_keeper& keeper_;
  std::optional<parcel_id> out_;
  proposal_queue::place packed_through_ = 0;
  std::uint64_t legacy_taken_ = 0;
  std::uint64_t legacy_packed_ = 0;
};

} // namespace homonym
