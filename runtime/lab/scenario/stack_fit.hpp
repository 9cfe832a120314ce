#pragma once

#include <optional>
#include <string>

#include <homonym/internal/actors/process/catalog.hpp>

namespace homonym {

/// Why `layer` cannot go on top of `below` among the identifiers `membership`, and what would fit.
std::optional<std::string> misfit(const catalog_entry& layer, const stack_plan& below,
                                  const multiset& membership);

} // namespace homonym
