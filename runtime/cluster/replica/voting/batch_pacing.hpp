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
  /// The same for a batch that would only renew leases. It waits a millisecond for each thousand
  /// leases there is.
  duration start_of_renewals(std::size_t leases) const;

  /// How long a PH2 stays unsaved, in the hope that a unanimous Phase 1 makes it needless.
  duration hold_on_phase_2() const;

  /// Whether to vote in that round now, without the COORDs that are still missing. Call it while
  /// the process waits for them.
  bool cuts_wait_short(round_number round);
  void heard_coord(seat_number seat, const msg::coord& opening);
  void passed(round_shortcut shortcut, round_number round);
  void leaders_changed(const h_omega_output& leaders);
  void voters_changed() { absent_.clear(); }

  /// Whether every voter is a leader. No voter waits for a PH0 then, so ours can be sent late.
  bool all_lead() const { return leaders_ == seats_.size() && absent_.empty(); }
  duration short_wait() const { return peers_.patience() / 2; }
  bool is_unanimous() const { return is_unanimous_; }

  /// By a vote or by a page. Only the first also brings `batch_ended`.
  void ledger_moved();

  /// `proposals` were queued here just before the batch was applied, and it has answered `answered`
  /// of them.
  void batch_ended(std::size_t proposals, std::size_t answered);

private:
  bool expects_one_proposer() const;
  bool waits_only_for_absent_seats(round_number round) const;

  const surroundings& around_;
  const seating& seats_;
  const peer_progress& peers_;

  std::size_t expected_proposals_ = 0;
  duration last_ended_{};
  duration linger_until_{};
  std::size_t leaders_ = 0;
  bool is_unanimous_ = false;
  std::uint64_t batches_since_unanimous_ = 0;
  std::vector<round_number> coords_; // By seat: its last round in the open batch.
  std::set<seat_number> absent_;

  seat_number proposer_ = 0; // The first whose parcel a COORD of the open batch has named.
  bool has_hurried_ = false; // In the open batch, on the word of that proposer alone.
  // After a batch with two proposers, voters wait for all COORDs again. That ends after this many
  // further batches, or at this time, whichever comes first.
  std::uint64_t wary_batches_ = 0;
  duration wary_until_{};
};

} // namespace homonym
