#pragma once

#include <homonym/internal/runtime/cluster/replica/peer_progress.hpp>

namespace homonym {

/// Finds the seats that need another holder, and a spare for each. It only proposes: the ledger
/// decides, one swap at a time.
class seat_keeper {
public:
  seat_keeper(const surroundings& around, const seating& seats, const logbook& log,
              const peer_progress& peers)
      : around_(around), seats_(seats), log_(log), peers_(peers),
        ticks_failed_(around.settings.size) {}

  void heard_pulse(peer_id peer);
  void heard_answer(peer_id peer) { yet_to_answer_.erase(peer); }
  void tick();
  void seat_changed_hands(link_token seat) { ticks_failed_.at(seat - 1) = 0; }

  /// Those whose holders have been silent, or unable to vote, for `--replace-after`.
  std::vector<link_token> failed_seats() const;

  /// The swap that this node should propose now.
  std::optional<swap_entry> wanted_swap() const;

  /// This node is about to stop.
  void begin_to_leave();
  bool is_leaving() const { return is_leaving_; }

  /// Whether it has no seat to pass on, nobody to pass it to, or its successor is voting.
  bool may_leave() const;

private:
  bool may_swap() const;
  bool replaces_voters() const;
  bool has_failed(link_token seat) const;
  std::optional<swap_entry> swap_for(link_token seat) const;

  const surroundings& around_;
  const seating& seats_;
  const logbook& log_;
  const peer_progress& peers_;
  std::vector<std::int64_t> ticks_failed_; // By seat.
  bool is_leaving_ = false;
  link_token seat_when_leaving_ = 0;
  std::set<peer_id> yet_to_answer_;
};

} // namespace homonym
