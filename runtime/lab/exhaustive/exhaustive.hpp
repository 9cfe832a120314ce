#pragma once

#include <homonym/internal/runtime/lab/explore/explore.hpp>

namespace homonym {

struct exhaustive_options {
  round_number rounds = 2;

  /// Global and local states that are held at once. Each costs up to about 1 kB.
  std::uint64_t most_states = 4'000'000;

  /// Called now and then with the states so far. Returning true ends the search.
  std::function<bool(std::uint64_t)> interrupt;

  /// You vouch that your algorithm has all that docs/exploring.md relies on in the paper's.
  bool is_like_the_papers = false;
};

struct exhaustive_result {
  verdict overall = verdict::holds;
  std::uint64_t states = 0;

  /// In sentences: what a complete search shows.
  std::vector<std::string> covered;

  std::vector<std::string> branches;

  /// The one that is violated, if any.
  std::string property;

  /// It has been replayed from its file. None, despite a violation, if it is too large for one.
  std::optional<counterexample> found;

  bool is_complete = false;
  std::vector<std::string> not_searched;
  std::string reason; ///< Why it is inconclusive.
};

/// Checks validity, agreement and integrity in every state that the consensus of `base` can reach
/// within the bound, and that none is stuck. Only its processes, proposals and algorithm count;
/// oracles stand in for its detectors. Throws an `input_error` for a scenario of another kind.
exhaustive_result search_exhaustively(const scenario& base, const exhaustive_options& options = {});

} // namespace homonym
