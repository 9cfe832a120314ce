#pragma once

#include <homonym/internal/runtime/lab/scenario/scenario.hpp>

namespace homonym {

/// `base` with a mix of faults, link speeds and oracle behaviour drawn from `seed`. They stay
/// within the assumptions of its algorithms, spare a proposer, keep its scripts true, lean towards
/// trouble, and all come to an end. Its time limit leaves ample room after that. With the link
/// layer off, messages are duplicated all the same.
scenario with_trouble(const scenario& base, std::uint64_t seed);

} // namespace homonym
