#pragma once

#include <functional>
#include <map>

#include <homonym/internal/runtime/trials/simulated_cluster/cluster_run.hpp>

namespace homonym {

struct cluster_search {
  trial_terms terms;
  std::uint64_t seed = 1; ///< Of the first run. The others count on from it.
  std::uint64_t runs = 1000;
  unsigned jobs = 0; ///< 0: one for each core. The result does not depend on it.

  /// Called now and then with the runs so far. Returning true ends the search.
  std::function<bool(std::uint64_t)> interrupt = [](std::uint64_t) { return false; };
};

/// A run with its story. One that fails has only the faults and requests that it needs to.
struct told_run {
  cluster_plan plan;
  cluster_run_result result;
};

struct cluster_exploration {
  std::uint64_t runs = 0;
  duration simulated{};
  std::array<std::uint64_t, fault_names.size()> faults{};
  std::map<std::string_view, std::uint64_t> situations; ///< How many runs reached each.
  std::optional<told_run> told;                         ///< The run that failed, or the only one.

  const cluster_breach* breach() const {
    return told && told->result.breach ? &*told->result.breach : nullptr;
  }
};

cluster_exploration explore_cluster(const cluster_search& search);

} // namespace homonym
