#pragma once

#include <compare>
#include <string>

namespace homonym {

/// The name of a process. Several processes may share one. Ordered byte by byte.
struct identifier {
  std::string text;

  auto operator<=>(const identifier&) const = default;
};

} // namespace homonym
