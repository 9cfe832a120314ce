#pragma once

#include <cstdint>
#include <functional>

namespace homonym {

/// Calls `work` for 0, 1, 2 and so on below `count`, on `jobs` threads (0: one for each core). The
/// continuations that it returns run one at a time and in that order, until one returns false.
void in_parallel(std::uint64_t count, unsigned jobs,
                 const std::function<std::function<bool()>(std::uint64_t)>& work);

} // namespace homonym
