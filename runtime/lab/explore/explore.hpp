#pragma once

#include <functional>
#include <map>
#include <optional>
#include <string>

#include <homonym/internal/runtime/lab/check/finding.hpp>
#include <homonym/internal/runtime/lab/scenario/scenario.hpp>

namespace homonym {

struct explore_options {
  std::uint64_t runs = 10'000;
  unsigned jobs = 0; ///< 0: one for each core. The result does not depend on it.
  bool shrink = true;

  /// Called now and then with the runs so far. Returning true ends the search.
  std::function<bool(std::uint64_t)> interrupt;
  /// A branch, or a "sometimes" property. The search then ends at the first run that reaches it.
  std::string reach;
};

struct counterexample {
  scenario replay;
  finding fault;
  std::uint64_t deliveries = 0;
  std::map<std::string, std::string> broken_assumptions; ///< By name, how.
};

struct exploration {
  /// Inconclusive if it was interrupted, or if an "eventually" stayed unmet.
  verdict overall = verdict::holds;
  std::uint64_t runs = 0;

  /// Runs that did not settle, but had broken an assumption.
  std::uint64_t excused = 0;

  /// How many runs took each branch, including those that none took, and each "sometimes".
  std::map<std::string, std::uint64_t> branches;

  /// It has been replayed from its file. None, despite a fault, if it is too large for one.
  std::optional<counterexample> found;
  std::string property; ///< The one that failed, if any.
  /// The assumptions that the excused runs broke: by name, how.
  std::map<std::string, std::string> excuses;
  /// `found` is the run that `reach` asked for, and the verdict is `holds`.
  bool is_reached = false;
  std::vector<std::string> never_true; ///< The "sometimes" properties that no run has shown.
};

/// Runs the scenario as it is, and then under one mix of faults after another, from its seed on,
/// until a property fails.
exploration explore(const scenario& written, const explore_options& options = {});

/// Shrinks a scenario in which some property fails. None if no file replays that.
std::optional<counterexample> counterexample_from(const scenario& failing,
                                                  const explore_options& options);

} // namespace homonym
