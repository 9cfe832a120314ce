#pragma once

#include <set>

#include <homonym/internal/runtime/lab/simulation/simulation.hpp>

namespace homonym {

/// One simulated run, boiled down to what a search needs.
struct trial {
  judgement judged;
  std::set<std::string> branches; ///< With the "sometimes" properties that were true.
  std::map<std::string, std::string> broken_assumptions; ///< By name, how.
  std::uint64_t deliveries = 0;
  std::vector<event> events; ///< Only if asked for.

  bool only_seeks = false; ///< A run that is stuck is no fault then.

  /// The first violation; failing that, an unmet "eventually" that no broken assumption excuses.
  const finding* fault() const;

  /// Whether it has the fault of `other`, a run of the same stack, and nothing else is worse.
  bool fails_like(const trial& other) const;
};

enum class keep : std::uint8_t { no_events, all_but_traffic, all_events };

trial try_scenario(const scenario& tried, keep kept = keep::no_events,
                   const std::function<bool()>& interrupt = {});

/// The scenario as its file gives it. None if it does not fit in one.
std::optional<scenario> through_its_file(const scenario& written);

} // namespace homonym
