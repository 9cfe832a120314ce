#pragma once

#include <homonym/internal/actors/effects.hpp>
#include <homonym/internal/runtime/cluster/replica/members/peer_progress.hpp>

namespace homonym {

/// Decides when the voting waits a little, to save a sync or a round. Nothing here bears on safety.
class batch_pacing {
public:
  batch_pacing(const surroundings& around, const seating& seats, const peer_progress& peers)
      : around_(around), seats_(seats), peers_(peers) {}

  /// Clients that were just answered soon ask again, and should share a sync with those that wait.
  duration start_of_next_batch(std::size_t proposals) const;

  /// How long a PH2 stays unsaved, in the hope that a unanimous Phase 1 makes it needless.
  duration hold_on_phase_2() const;

  /// Whether every COORD that is still missing is from a seat that missed the timer in an earlier
  /// batch. Later batches skip the wait for such a seat until it is heard again.
  bool waits_only_for_absent_seats(round_number round) const;

  void heard_coord(seat_number seat, round_number round);
  void passed(round_shortcut shortcut, round_number round);
  void leaders_changed(const h_omega_output& leaders);
  void voters_changed() { absent_.clear(); }

  /// Whether every voter is a leader. No voter waits for a PH0 then, so ours can be sent late.
  bool all_lead() const { return leaders_ == seats_.size() && absent_.empty(); }
  duration short_wait() const { return peers_.patience() / 2; }
  bool is_unanimous() const { return is_unanimous_; }

  /// `proposals` were queued here just before the batch was applied, and it has answered `answered`
  /// of them.
  void batch_ended(std::size_t proposals, std::size_t answered);

private:
  const surroundings& around_;
  const seating& seats_;
  const peer_progress& peers_;

  std::size_t expected_proposals_ = 0;
  duration linger_until_{};
  std::size_t leaders_ = 0;
  bool is_unanimous_ = false;
  std::uint64_t batches_since_unanimous_ = 0;
  std::vector<round_number> coords_; // By seat: its last round in the open batch.
  std::set<seat_number> absent_;
};

} // namespace homonym
