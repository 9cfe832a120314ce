#pragma once

#include <vector>

#include <homonym/internal/messages/units.hpp>

namespace homonym {

/// The holder's clock. It goes on while the machine is suspended, as the cluster's does.
duration time_since_boot();

/// Returns when a descriptor is readable, at `moment`, or sooner.
void wait_for_any(const std::vector<int>& descriptors, duration moment);

} // namespace homonym
