#pragma once

#include <homonym/internal/runtime/trials/simulated_cluster/cluster_plan.hpp>

// The parts of a plan, for a story.
namespace homonym {

/// "node 2", "nodes 1-3, 5".
std::string name_machines(std::vector<machine_index> machines);

std::string describe_cluster(const cluster_plan& plan);
std::string describe_fault(const planned_fault& fault);

} // namespace homonym
