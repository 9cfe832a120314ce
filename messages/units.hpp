#pragma once

#include <chrono>
#include <cstdint>

namespace homonym {

/// A length of time, or a moment as the time since the run began.
using duration = std::chrono::microseconds;

inline constexpr duration never = duration::max();

/// Rounds and sub-rounds count from 1.
using round_number = std::uint64_t;

} // namespace homonym
