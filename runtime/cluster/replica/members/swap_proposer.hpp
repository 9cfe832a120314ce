#pragma once

#include <homonym/internal/runtime/cluster/replica/members/resizing.hpp>

namespace homonym {

/// Finds the seats that need another holder, or have to be added, and a spare for each. It only
/// proposes: the ledger decides, one swap at a time.
class swap_proposer {
public:
  swap_proposer(const surroundings& around, const seating& seats, const replica_store& store,
                const peer_progress& peers, const handover& leaving, const resizing& sizes)
      : around_(around), seats_(seats), store_(store), peers_(peers), leaving_(leaving),
        sizes_(sizes) {}

  void heard_heartbeat(peer_id peer);
  void tick();
  void voters_changed();

  /// The seats whose holders have been silent, or unable to vote, for `--replace-after`.
  std::vector<seat_number> failed_seats() const;

  /// The swap that this node should propose now.
  std::optional<swap_entry> wanted_swap() const;

  /// Whether some peer could take this node's seat, now or once it has caught up.
  bool has_a_successor() const;

private:
  bool may_swap() const;
  bool replaces_voters() const;
  std::vector<peer_id> spares_for(seat_number seat) const;
  std::optional<swap_entry> swap_for(seat_number seat) const;
  std::optional<swap_entry> removal_of(std::optional<seat_number> seat) const;

  const surroundings& around_;
  const seating& seats_;
  const replica_store& store_;
  const peer_progress& peers_;
  const handover& leaving_;
  const resizing& sizes_;
  std::map<voter_token, std::int64_t> ticks_failed_; // Not by seat, which may change hands.
  /// How far this node was at each of the last ticks, the latest first.
  std::deque<batch_number> recent_batches_ = std::deque<batch_number>(4, store_.head().batch);
};

} // namespace homonym
