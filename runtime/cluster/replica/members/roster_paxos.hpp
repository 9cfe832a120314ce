#pragma once

#include <compare>
#include <cstdint>
#include <set>
#include <span>
#include <string>
#include <vector>

#include <homonym/internal/messages/units.hpp>

// Majority consensus is safe only if at most n processes ever vote. Routers therefore agree on who
// those are, among themselves and by tokens that no process sees. The method is Paxos, in which a
// quorum is every node that is in sight.
namespace homonym {

/// Random, and kept with a node's votes. Whoever loses the votes loses the token.
using voter_token = std::uint64_t;

/// Stands in a list of voters for a seat that nobody has had yet. No node has this token.
inline constexpr voter_token vacant_seat = 0;

/// The first voters. The ledger swaps them later, but this stays, and is the cluster's identity.
struct roster {
  // The values of `first_batch`. Clusters that earlier releases founded have 0.
  static constexpr std::uint64_t restored_batch = 1; ///< Copied from the restored node.
  static constexpr std::uint64_t founding_batch = 2; ///< Empty, so each first voter can make it.

  std::vector<voter_token> voters; ///< A voter's place here is its link token, less one.
  /// Since the Unix epoch, or 0 if unknown. Under assumed synchrony, the first step begins then.
  duration founded_at{};
  std::uint64_t first_batch = 0; ///< Nobody votes before having this batch.

  /// 0 if `token` has none.
  std::uint32_t seat_of(voter_token token) const;

  /// Whether it lists enough voters to decide. It is final then, and the log gives the other seats.
  bool is_complete(std::size_t size) const { return voters.size() > size / 2; }

  /// Whether both can be stages of one cluster's roster.
  bool agrees_with(const roster& other) const;

  /// The name of this very cluster for clients, the same at every stage. Empty without voters.
  std::string cluster_id() const;

  bool operator==(const roster&) const = default;

  static void fields(auto& self, auto&& visit) {
    visit(self.voters, self.founded_at, self.first_batch);
  }
};

struct ballot {
  std::uint64_t attempt = 0;
  voter_token founder = 0;

  auto operator<=>(const ballot&) const = default;

  static void fields(auto& self, auto&& visit) { visit(self.attempt, self.founder); }
};

/// One node's part. It must be saved before anyone sees it.
struct paxos_state {
  voter_token token = 0;
  ballot promised;
  ballot accepted_in;
  roster accepted;
  roster fixed;

  bool operator==(const paxos_state&) const = default;

  static void fields(auto& self, auto&& visit) {
    visit(self.token, self.promised, self.accepted_in, self.accepted, self.fixed);
  }
};

struct paxos_terms {
  std::size_t size = 0;
  std::size_t quorum = 0;       ///< How many nodes must be in sight. At least a majority.
  bool sees_all_it_can = false; ///< No address may still hide a node. Until then it takes no part.
  bool may_open_ballot = false; ///< Paces rival founders.
  duration founded_at{};
  std::set<voter_token> durable; ///< These have a data directory, and are seated first.
};

/// For a node that has no part in the paxos, and only learns or tells of its result.
void adopt_roster(paxos_state& own, const paxos_state& other);

/// The next state of a node, given the latest states of the nodes that it is linked to.
paxos_state advance_paxos(paxos_state own, std::span<const paxos_state> linked,
                          const paxos_terms& terms);

} // namespace homonym
