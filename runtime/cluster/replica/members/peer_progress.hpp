#pragma once

#include <homonym/internal/runtime/cluster/replica/members/seating.hpp>

namespace homonym {

/// The interval of heartbeats between two nodes that do not vote. All others get one each tick.
inline constexpr unsigned ticks_between_rare_heartbeats = 5;

/// How far each linked peer is in the ledger, and how far away on the network.
class peer_progress {
public:
  peer_progress(const surroundings& around, const seating& seats)
      : around_(around), seats_(seats) {}

  void reached(peer_id peer, ledger_position at);
  void heard(peer_id peer, const heartbeat& beat);
  void unlinked(peer_id peer) { peers_.erase(peer); }

  /// Fills in the times of a heartbeat for `peer`, and leaves out what that could not read.
  heartbeat stamped(peer_id peer, heartbeat beat);

  /// Whether its heartbeats still come.
  bool is_responsive(peer_id peer) const;
  bool hears_a_majority() const;

  /// Whether a majority of the voters, with this one, say that the seat has failed.
  bool majority_finds_failed(seat_number seat, std::uint64_t swaps) const;

  /// The last batch that any peer had a tick or two ago. A node that has it counts as caught up.
  batch_number recent_frontier() const { return frontiers_[1]; }

  /// Until a linked voter has sent a heartbeat, this node cannot tell how far behind it is.
  bool has_heard_a_voter() const;

  ledger_position position_of(peer_id peer) const;
  /// Whether it has said that `batch` is on its disk.
  bool has_synced(peer_id peer, batch_number batch) const;

  /// Of the peers that have applied `batch`, the one that follows `last` in a fixed ring.
  std::optional<peer_id> next_that_has(batch_number batch, peer_id last) const;

  /// How long anything that is on its way may be waited for: a part of the period, and two round
  /// trips to the farthest voter of the nearest majority.
  duration patience() const { return patience_; }
  void tick();

  /// The voter to which a node without a seat forwards its requests, and from which it copies
  /// pages.
  std::optional<peer_id> upstream();
  void distrust_upstream() { distrusts_upstream_ = true; }

private:
  struct known_peer {
    ledger_position at;
    batch_number synced = 0;
    std::optional<duration> clock_ahead_by; // Of ours, less the time that a frame takes.
    duration round_trip = never;
    unsigned ticks_since_heartbeat = 0;
    std::uint64_t swaps = 0;
    std::vector<seat_number> failed_seats;
  };

  const surroundings& around_;
  const seating& seats_;
  std::map<peer_id, known_peer> peers_;
  duration patience_ = least_patience();
  std::array<batch_number, 2> frontiers_{};
  peer_id upstream_ = 0;
  bool distrusts_upstream_ = false;

  duration least_patience() const;
};

/// Tells a large frame that is still arriving from one that will not.
class transfer_watch {
public:
  /// Ask no more often than once a tick.
  bool is_moving(const network_port& network, peer_id from) {
    const auto progress = network.unfinished_frame(from);
    return progress && std::exchange(last_progress_, progress) != progress;
  }

private:
  std::optional<std::uint64_t> last_progress_;
};

} // namespace homonym
