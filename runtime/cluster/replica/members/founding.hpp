#pragma once

#include <homonym/internal/runtime/cluster/replica/ports/node_frames.hpp>

namespace homonym {

/// Decides when this node takes part in the pact that fixes the first voters. No earlier decision
/// protects that step, so the node holds back while there is any sign of an existing cluster.
class founding {
public:
  /// What the linked nodes last said about themselves.
  using standings = std::span<const standing* const>;

  explicit founding(const surroundings& around) : around_(around), options_(around.settings) {}

  /// Whether the options keep a node with this pact from getting a seat now.
  bool stays_out(const pact_state& own) const;

  /// The pact that this node should save next. `has_looked` says that every known address has been
  /// tried, and `on_tick` allows a further ballot.
  pact_state advance(const standing& own, standings others, bool has_looked, bool on_tick);

  /// Call when `after` has been saved. Tells the user if the node has founded or joined a cluster.
  void announce(const pact_state& before, const pact_state& after) const;

  /// What the node waits for while it knows no complete roster.
  std::string hindrance(const standing& own, standings others) const;

private:
  std::size_t quorum() const;

  /// What it must hear before it may found a cluster. Empty if nothing.
  std::string awaited_answer(const pact_state& own) const;

  bool awaits_durable_nodes(std::size_t in_sight, std::size_t durable);

  const surroundings& around_;
  const replica_settings& options_;
  std::optional<duration> had_a_quorum_at_;
};

} // namespace homonym
