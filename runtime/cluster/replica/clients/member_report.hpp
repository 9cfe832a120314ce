#pragma once

#include <homonym/internal/runtime/cluster/replica/members/peer_progress.hpp>

namespace homonym {

/// What a node tells of the others: who they are, and whether a rollout may go on.
class member_report {
public:
  member_report(const surroundings& around, const seating& seats, const replica_store* store)
      : around_(around), seats_(seats), store_(store), is_newcomer_(seats.given_seat() == 0) {}

  /// Call once `waiting_for` is set. Without a size there is no progress of peers.
  void describe(const peer_progress* peers, node_status& status);

private:
  std::string unreadiness(const peer_progress& peers);

  const surroundings& around_;
  const seating& seats_;
  const replica_store* store_;
  bool is_newcomer_; // Until it has once seen every seat held by a live voter.
  std::map<voter_token, cluster_member> last_seen_; // Of the voters only.
};

} // namespace homonym
