#pragma once

#include <homonym/internal/runtime/cluster/replica/members/handover.hpp>

namespace homonym {

/// Finds the seats that need another holder, and a spare for each. It only proposes: the ledger
/// decides, one swap at a time.
class seat_keeper {
public:
  seat_keeper(const surroundings& around, const seating& seats, const logbook& log,
              const peer_progress& peers, const handover& leaving)
      : around_(around), seats_(seats), log_(log), peers_(peers), leaving_(leaving),
        ticks_failed_(around.settings.size) {}

  void heard_pulse(peer_id peer);
  void tick();
  void seat_changed_hands(link_token seat) { ticks_failed_.at(seat - 1) = 0; }

  /// Those whose holders have been silent, or unable to vote, for `--replace-after`.
  std::vector<link_token> failed_seats() const;

  /// The swap that this node should propose now.
  std::optional<swap_entry> wanted_swap() const;

  /// Whether some peer could take this node's seat, now or once it has caught up.
  bool has_a_successor() const;

private:
  bool may_swap() const;
  bool replaces_voters() const;
  bool has_failed(link_token seat) const;
  std::vector<peer_id> spares_for(link_token seat) const;
  std::optional<swap_entry> swap_for(link_token seat) const;

  const surroundings& around_;
  const seating& seats_;
  const logbook& log_;
  const peer_progress& peers_;
  const handover& leaving_;
  std::vector<std::int64_t> ticks_failed_; // By seat.
  /// How far this node was at the last tick, and at the one before.
  std::array<batch_number, 2> recent_batches_{log_.head().batch, log_.head().batch};
};

} // namespace homonym
