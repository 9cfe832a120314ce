#pragma once

#include <homonym/internal/actors/effects.hpp>
#include <homonym/internal/runtime/cluster/replica/members/peer_progress.hpp>

namespace homonym {

/// When to wait a little and when not to. Nothing here bears on safety.
class batch_pacing {
public:
  batch_pacing(const surroundings& around, const seating& seats, const peer_progress& peers)
      : around_(around), seats_(seats), peers_(peers), coords_(around.settings.size + 1) {}

  /// Clients that were just answered soon ask again, and should share a sync with those that wait.
  duration start_of_next_batch(std::size_t proposals) const;

  /// How long a PH2 stays unsaved, in the hope that a unanimous Phase 1 makes it needless.
  duration hold_on_phase_2() const;

  /// Whether all that the leaders may still be waiting for have let them down before.
  bool waits_only_for_absent_seats(round_number round) const;

  void heard_coord(seat_number seat, round_number round);
  void passed(round_shortcut shortcut, round_number round);
  void leaders_changed(const h_omega_output& leaders);

  /// Then nobody waits for a PH0.
  bool all_lead() const { return all_lead_ && absent_.empty(); }
  duration short_wait() const { return peers_.patience() / 2; }
  bool is_unanimous() const { return is_unanimous_; }

  /// `proposals` were waiting here just before it was applied, and `answered` of them no longer
  /// are.
  void batch_ended(std::size_t proposals, std::size_t answered);

private:
  const surroundings& around_;
  const seating& seats_;
  const peer_progress& peers_;

  std::size_t expected_proposals_ = 0;
  duration linger_until_{};
  bool all_lead_ = false;
  bool is_unanimous_ = false;
  std::uint64_t batches_since_unanimous_ = 0;
  std::vector<round_number> coords_; // By seat: its last round in the open batch.
  std::set<seat_number> absent_;
};

} // namespace homonym
