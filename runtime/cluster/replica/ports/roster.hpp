#pragma once

#include <string>

#include <homonym/internal/runtime/cluster/replica/basics/numbers.hpp>

// What the nodes save, and tell each other, while they found a cluster.
namespace homonym {

/// The first voters. The ledger swaps them later, but this stays, and is the cluster's identity.
struct roster {
  // The values of `first_batch`. Clusters that earlier releases founded have 0.
  static constexpr batch_number restored_batch = 1; ///< Copied from the restored node.
  static constexpr batch_number founding_batch = 2; ///< Empty, so each first voter can make it.

  std::vector<voter_token> voters; ///< By seat.
  /// Since the Unix epoch, or 0 if unknown. Under assumed synchrony, the first step begins then.
  duration founded_at{};
  batch_number first_batch = 0; ///< Nobody votes before having this batch.

  bool lists(voter_token token) const { return seat_in(voters, token) != 0; }

  /// Whether it lists enough voters to decide. It is final then, and the log gives the other seats.
  bool is_complete(std::size_t size) const { return voters.size() > size / 2; }

  /// Whether one list begins with the other, so that both can be stages of one cluster's roster.
  bool agrees_with(const roster& other) const {
    const auto [ours, theirs] = std::ranges::mismatch(voters, other.voters);
    return ours == voters.end() || theirs == other.voters.end();
  }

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

/// One node's part in the Paxos that chooses the roster. It is saved before any peer sees it.
struct paxos_state {
  voter_token token = 0;
  ballot promised;
  ballot accepted_in;
  roster accepted;
  roster fixed; ///< The one that was chosen, once this node knows of it.

  bool operator==(const paxos_state&) const = default;

  static void fields(auto& self, auto&& visit) {
    visit(self.token, self.promised, self.accepted_in, self.accepted, self.fixed);
  }
};

} // namespace homonym
