#pragma once

#include <functional>

#include <homonym/internal/runtime/lab/scenario/scenario.hpp>

namespace homonym {

/// A smaller scenario in which the same property fails in the same way, and no other assumption or
/// detector does. It depends on `failing` alone, unless `interrupt` returns true and cuts it short.
scenario shrunk(const scenario& failing, const std::function<bool()>& interrupt);

} // namespace homonym
