#pragma once

#include <homonym/internal/runtime/cluster/replica/members/peer_table.hpp>
#include <homonym/internal/runtime/cluster/replica/members/roster_paxos.hpp>

namespace homonym {

/// Decides when this node takes part in the Paxos that fixes the first voters. No earlier decision
/// protects that step, so the node holds back while there is any sign of an existing cluster.
class founding {
public:
  founding(const surroundings& around, const peer_table& peers) : around_(around), peers_(peers) {}

  /// Whether a node with this state has helped to found a cluster that began empty.
  static bool is_a_founder(const paxos_state& own) {
    return own.fixed.first_batch == roster::founding_batch &&
           (own.fixed.lists(own.token) || own.fixed == own.accepted);
  }

  /// Whether the options keep a node with this state from getting a seat now.
  bool stays_out(const node_state& own) const;

  /// The state that this node should save next, after its step in that Paxos. `has_looked` says
  /// that every known address has been tried, and `on_tick` allows a further ballot.
  node_state advance(const node_state& own, bool has_looked, bool on_tick);

  /// Call when `after` has been saved. Tells the user if the node has founded or joined a cluster.
  void announce(const paxos_state& before, const paxos_state& after) const;

  /// What the node waits for while it knows no complete roster.
  std::string hindrance(const node_state& own) const;

private:
  std::size_t quorum(const node_state& own) const;

  /// What it must hear before it may found a cluster. Empty if nothing.
  std::string awaited_answer(const node_state& own) const;

  bool awaits_durable_nodes(const node_state& own, std::size_t in_sight, std::size_t durable);

  const surroundings& around_;
  const replica_settings& options_ = around_.settings;
  const peer_table& peers_;
  std::optional<duration> had_a_quorum_at_;
};

} // namespace homonym
