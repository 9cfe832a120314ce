#pragma once

#include <homonym/internal/runtime/lab/explore/explore.hpp>

namespace homonym {

struct exhaustive_options {
  round_number rounds = 2;

  /// Global and local states together. Each costs up to about 1 kB.
  std::uint64_t most_states = 4'000'000;

  /// Called now and then with the states so far. Returning true ends the search.
  std::function<bool(std::uint64_t)> interrupt;
};

struct exhaustive_result {
  /// Inconclusive if it stopped at the cap or was interrupted.
  verdict overall = verdict::holds;
  std::uint64_t states = 0;

  /// In sentences: what a complete search does and does not show.
  std::vector<std::string> covered;

  std::vector<std::string> branches;

  /// The one that is violated, if any.
  std::string property;

  /// None, despite a violation, if link rules cannot spell out its schedule.
  std::optional<counterexample> found;
};

/// Checks validity, agreement and integrity in every state that the consensus of `base` can reach
/// within the bound. Only its processes, proposals and algorithm count; oracles stand in for its
/// detectors. Throws an `input_error` for a scenario that is not of that kind.
exhaustive_result search_exhaustively(const scenario& base, const exhaustive_options& options = {});

} // namespace homonym
