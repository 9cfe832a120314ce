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

  handover(const surroundings& around, const seating& seats, const replica_store& store,
           const peer_progress& peers)
      : around_(around), seats_(seats), store_(store), peers_(peers) {}

  void begin() { has_begun_ = true; }
  bool has_begun() const { return has_begun_; }

  void heard(peer_id peer, const read_answer& given);

  /// Returns when it is next due.
  duration work();

  /// Whether that peer has had the time to say that it is stopping too.
  bool is_staying(peer_id peer) const;

  /// `has_a_successor` says that some spare could take this node's seat.
  bool is_over(bool has_a_successor) const;

private:
  bool awaits_an_answer() const;
  bool is_needed_by_a_newcomer() const;

  const surroundings& around_;
  const seating& seats_;
  const replica_store& store_;
  const peer_progress& peers_;
  bool has_begun_ = false;
  std::map<peer_id, duration> answered_at_; // `never` for one that has been asked.
  batch_number last_touched_ = 0;           // By any peer, when it answered.
  seat_number last_seat_ = 0;               // Since it began.
};

} // namespace homonym
