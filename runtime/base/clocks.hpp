#pragma once

#include <ctime>

#include <homonym/internal/runtime/base/durations.hpp>

namespace homonym {

/// Never steps, and means nothing to another machine.
inline duration steady_time() {
  return std::chrono::duration_cast<duration>(std::chrono::steady_clock::now().time_since_epoch());
}

/// The same, but it goes on while the machine is suspended, as a lease does.
inline duration time_since_boot() {
  timespec now{};
  clock_gettime(CLOCK_BOOTTIME, &now);
  return std::chrono::seconds{now.tv_sec} + duration{now.tv_nsec / 1000};
}

/// Since the Unix epoch.
inline duration wall_time() {
  return std::chrono::duration_cast<duration>(std::chrono::system_clock::now().time_since_epoch());
}

} // namespace homonym
