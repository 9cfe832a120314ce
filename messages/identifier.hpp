#pragma once

#include <compare>

#include <homonym/internal/messages/shared_text.hpp>

namespace homonym {

/// The name of a process. Several processes may share one. Ordered byte by byte.
struct identifier {
  shared_text text;

  auto operator<=>(const identifier&) const = default;
};

} // namespace homonym
