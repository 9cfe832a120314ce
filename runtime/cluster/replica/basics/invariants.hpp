#pragma once

#include <array>
#include <stdexcept>
#include <string>

namespace homonym {

/// docs/log.md states each of these under its number, and argues the cluster's safety from them.
enum class invariant : unsigned {
  one_roster = 1,
  one_node_a_seat,
  current_voters,
  synced_votes,
  kept_votes,
  quorum,
  no_gaps,
  write_once,
  recoverable,
  fresh_reads,
  one_holder,
  full_term,
};

/// Ends the node before it sends or saves anything more.
class broken_invariant : public std::logic_error {
public:
  broken_invariant(invariant broken, const char* claim)
      : std::logic_error(describe(broken, claim)) {}

private:
  static std::string describe(invariant broken, const char* claim) {
    constexpr std::array names{"one roster",  "one node a seat", "current voters", "synced votes",
                               "kept votes",  "quorum",          "no gaps",        "write once",
                               "recoverable", "fresh reads",     "one holder",     "full term"};
    const auto number = static_cast<unsigned>(broken);
    return "invariant " + std::to_string(number) + " (" + names.at(number - 1) +
           ") is broken. It should hold that " + claim;
  }
};

/// Always on. It is for this node's own logic: what a peer has sent is refused with a `wire_error`.
inline void check(invariant which, bool holds, const char* claim) {
  if (!holds) [[unlikely]]
    throw broken_invariant{which, claim};
}

} // namespace homonym
