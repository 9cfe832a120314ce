#pragma once

#include <set>
#include <span>

#include <homonym/internal/runtime/cluster/replica/basics/invariants.hpp>
#include <homonym/internal/runtime/cluster/replica/ports/roster.hpp>

// Majority consensus is safe only if at most N processes vote. So before the log begins, the nodes
// choose its first voters by single-decree Paxos. They have no member list to take a majority of,
// so a quorum is every linked node, and has to have a least size.
namespace homonym {

struct paxos_terms {
  std::size_t size = 0;
  std::size_t quorum = 0;       ///< How many nodes must be linked. At least a majority of `size`.
  bool sees_all_it_can = false; ///< No address may still hide a node. Until then it takes no part.
  bool may_open_ballot = false; ///< False for a while after a try, so that rivals do not duel.
  duration founded_at{};
  std::set<voter_token> durable; ///< These have a data directory, and are seated first.
};

/// The name of this very cluster for clients, the same at every stage. Empty without voters.
std::string cluster_id_of(const roster& first_voters);

/// Takes over the roster that `other` knows to be chosen. A node can do so without taking part.
/// Returns whether that was news.
bool adopt_roster(paxos_state& own, const paxos_state& other);

/// The next state of a node, given the latest states of the nodes that it is linked to.
paxos_state advance_paxos(paxos_state own, std::span<const paxos_state> linked,
                          const paxos_terms& terms);

} // namespace homonym
