#pragma once

#include <homonym/internal/runtime/cluster/replica/ports/node_frames.hpp>

namespace homonym {

/// Decides when this node takes part in the paxos that fixes the first voters. No earlier decision
/// protects that step, so the node holds back while there is any sign of an existing cluster.
class founding {
public:
  /// What the linked nodes last said about themselves.
  using node_states = std::span<const node_state* const>;

  explicit founding(const surroundings& around) : around_(around), options_(around.settings) {}

  /// Whether the options keep a node with this paxos from getting a seat now.
  bool stays_out(const paxos_state& own) const;

  /// The paxos that this node should save next. `has_looked` says that every known address has been
  /// tried, and `on_tick` allows a further ballot.
  paxos_state advance(const node_state& own, node_states others, bool has_looked, bool on_tick);

  /// Call when `after` has been saved. Tells the user if the node has founded or joined a cluster.
  void announce(const paxos_state& before, const paxos_state& after) const;

  /// What the node waits for while it knows no complete roster.
  std::string hindrance(const node_state& own, node_states others) const;

private:
  std::size_t quorum() const;

  /// What it must hear before it may found a cluster. Empty if nothing.
  std::string awaited_answer(const paxos_state& own) const;

  bool awaits_durable_nodes(std::size_t in_sight, std::size_t durable);

  const surroundings& around_;
  const replica_settings& options_;
  std::optional<duration> had_a_quorum_at_;
};

} // namespace homonym
