#pragma once

#include <homonym/internal/runtime/base/durations.hpp>

namespace homonym {

/// Never steps, and means nothing to another machine.
inline duration steady_time() {
  return std::chrono::duration_cast<duration>(std::chrono::steady_clock::now().time_since_epoch());
}

/// Since the Unix epoch.
inline duration wall_time() {
  return std::chrono::duration_cast<duration>(std::chrono::system_clock::now().time_since_epoch());
}

} // namespace homonym
