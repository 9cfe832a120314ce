#pragma once

#include <map>
#include <set>

#include <homonym/internal/runtime/cluster/replica/ports/node_frames.hpp>

namespace homonym {

struct peer_view {
  node_state said;
  seat_number seat = 0;       ///< 0 unless its votes count.
  std::uint64_t heard_as = 0; ///< Peers are numbered in the order of their first word.
  bool was_set_aside = false;
};

/// The linked nodes of this cluster, each with the last state that it has told.
class peer_table {
public:
  void linked(peer_id peer);
  void unlinked(peer_id peer);
  void heard(peer_id peer, node_state theirs);

  /// Drops the peers whose roster is another cluster's, for good, and returns them.
  std::vector<peer_id> drop_rivals(const roster& ours);

  /// Sets aside the peers that would found a cluster of another size, until either side is in a
  /// cluster. Returns the new ones, each with its size.
  std::map<peer_id, std::size_t> set_aside_other_sizes(const node_state& own);
  /// Lets the votes of a peer count if it has taken up the seat of its token. Of two peers with one
  /// token only the first counts, and none does that has this node's.
  void assign_seats(voter_token own, const std::function<seat_number(voter_token)>& seat_of);

  /// Null until it has told its state, for a rival, and while it is set aside.
  const peer_view* find(peer_id peer) const;

  auto begin() const { return peers_.begin(); }
  auto end() const { return peers_.end(); }
  std::size_t size() const { return peers_.size(); }

  template <class Test>
  std::size_t count(Test passes) const {
    return static_cast<std::size_t>(
        std::ranges::count_if(peers_, passes, &decltype(peers_)::value_type::second));
  }

  /// Whether every linked node has told its state.
  bool has_heard_all() const { return silent_.empty(); }

  /// The linked nodes of other clusters that have this one's name.
  const std::set<peer_id>& rivals() const { return rivals_; }

private:
  std::map<peer_id, peer_view> peers_;
  std::map<peer_id, peer_view> set_aside_;
  std::set<peer_id> silent_;
  std::set<peer_id> rivals_;
  std::uint64_t introductions_ = 0;
};

} // namespace homonym
