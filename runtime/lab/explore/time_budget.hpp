#pragma once

#include <homonym/internal/actors/router/world.hpp>

namespace homonym {

/// A time limit that leaves a run ample room once its faults are past, at the pace of its slowest
/// link, disk and process.
duration ample_limit(world plan);

/// The limit within which a run has to settle, or else counts as stuck: ten times as much, and no
/// less than `asked`, which is that of the user's scenario.
duration patient_limit(const world& plan, duration asked);

} // namespace homonym
