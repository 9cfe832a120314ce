#pragma once

#include <compare>
#include <optional>
#include <string>

namespace homonym {

/// What a process proposes or decides. Ordered byte by byte.
struct value {
  std::string text;

  auto operator<=>(const value&) const = default;
};

/// A value, or the paper's ⊥.
using estimate = std::optional<value>;

inline constexpr std::nullopt_t bottom = std::nullopt;

} // namespace homonym
