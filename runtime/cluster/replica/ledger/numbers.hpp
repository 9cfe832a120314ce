#pragma once

#include <cstdint>

namespace homonym {

/// Both count from 1.
using batch_number = std::uint64_t;
using revision_number = std::uint64_t;

} // namespace homonym
