#pragma once

#include <homonym/internal/runtime/cluster/replica/members/peer_progress.hpp>

namespace homonym {

/// Says when a node that was told to stop may do so, and to whom it may give its seat.
///
/// Several nodes are often stopped together, so what a peer said earlier cannot be relied on. The
/// node therefore asks every peer once. A link keeps its order, so by the answer each side has
/// heard whether the other is a spare.
class handover {
public:
  /// A signal that was sent to all nodes has reached a spare this long after it has answered.
  static constexpr duration wait_for_a_spares_signal = std::chrono::milliseconds{100};

  /// A node waits this long for a spare to be ready. Without --min-size it then exits.
  static constexpr duration wait_for_spares = std::chrono::milliseconds{1300};
  /// It waits this long for a linked voter that is silent or cannot vote, and then removes its
  /// seat. That voter may only be slow, and the only one that stays.
  static constexpr duration wait_for_voters = std::chrono::milliseconds{3500};
  static constexpr duration longest_with_min_size = std::chrono::seconds{5};

  handover(const surroundings& around, const seating& seats, const replica_store& store,
           const peer_progress& peers)
      : around_(around), seats_(seats), store_(store), peers_(peers) {}

  void begin() { began_at_ = std::min(began_at_, around_.clock.now()); }
  bool has_begun() const { return began_at_ != never; }
  bool has_lasted(duration length) const { return began_at_ <= around_.clock.now() - length; }

  void heard(peer_id peer, const read_answer& given);

  /// Returns when it is next due.
  duration work();

  bool has_answered(peer_id peer) const;
  /// Whether that peer has had the time to say that it is stopping too.
  bool is_staying(peer_id peer) const;

  /// `can_give_up_seat` says that some spare could take this node's seat, or that it can be
  /// removed.
  bool is_over(bool can_give_up_seat) const;

private:
  bool awaits_an_answer() const;
  bool is_needed_by_a_newcomer() const;
  void watch_own_seat();

  const surroundings& around_;
  const seating& seats_;
  const replica_store& store_;
  const peer_progress& peers_;
  duration began_at_ = never;
  std::map<peer_id, duration> answered_at_; // `never` for one that has been asked.
  batch_number last_touched_ = 0;           // By any peer, when it answered.
  bool has_a_seat_ = false;
  bool has_left_a_seat_ = false; // Since it began.
  // The batch that took this node's seat, until a majority of the voters have it on their disks.
  std::optional<batch_number> unseated_by_;
  std::set<voter_token> have_synced_it_; // They stay here when they exit.
};

} // namespace homonym
