#pragma once

#include <functional>
#include <vector>

#include <homonym/internal/actors/router/world.hpp>

namespace homonym {

/// Makes its `choice`-th change to a plan. Returns false if it has fewer to offer.
using simplification = std::function<bool(world& plan, std::size_t choice)>;

/// Takes out the process that is `choice` places from the last, with all that concerns only it.
bool drop_process(world& plan, std::size_t choice);

/// Fewer processes and faults, and a plainer network. These upset the run's random choices.
std::vector<simplification> broad_simplifications();

/// Fewer and plainer link rules and script lines, for a plan that leaves nothing to chance.
std::vector<simplification> fine_simplifications();

} // namespace homonym
