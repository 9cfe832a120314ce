#pragma once

#include <vector>

#include <homonym/internal/actors/router/event.hpp>
#include <homonym/internal/actors/router/world.hpp>

// Where a run leaves the model for which its algorithms were proved. It runs all the same.
namespace homonym {

/// What can be told beforehand.
std::vector<events::assumption_broken> assumptions_broken_by(const world& plan);

/// What depends on who did crash.
std::vector<events::assumption_broken> assumptions_broken_by_crashes(const world& plan,
                                                                     const process_list& correct);

} // namespace homonym
