#pragma once

#include <vector>

#include <homonym/internal/runtime/base/clocks.hpp>

namespace homonym {

/// Returns when a descriptor is readable, at `moment` of `time_since_boot`, or sooner.
void wait_for_any(const std::vector<int>& descriptors, duration moment);

} // namespace homonym
