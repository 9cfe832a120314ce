#pragma once

#include <homonym/internal/runtime/trials/simulated_cluster/run_log.hpp>

namespace homonym {

struct cluster_breach {
  std::string_view property;
  std::string reason;
};

struct cluster_run_result {
  std::optional<cluster_breach> breach;
  duration length{};
  std::array<std::uint64_t, fault_names.size()> faults{};
  std::set<std::string_view> reached;
  std::vector<told_line> story;
  std::vector<count_change> counts;
};

/// What runs should reach now and then, or else they test less than they seem to.
std::vector<std::string_view> cluster_situations();

/// A run has three acts. First the faults and requests of the plan. Then a majority of the voters
/// is healed, and has to answer while the rest stays broken. Last, all is healed, the power is cut
/// everywhere, and every key is read.
cluster_run_result run_cluster(const cluster_plan& plan, bool tells_story);

} // namespace homonym
