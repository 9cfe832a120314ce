#pragma once

#include <compare>
#include <optional>

#include <homonym/internal/messages/shared_text.hpp>

namespace homonym {

/// What a process proposes or decides. Ordered byte by byte.
struct value {
  shared_text text;

  auto operator<=>(const value&) const = default;
};

/// Names one instance of consensus. The paper has a single one, whose name is empty.
struct decision_key {
  shared_text text;

  auto operator<=>(const decision_key&) const = default;
};

/// A value, or the paper's ⊥.
using estimate = std::optional<value>;

inline constexpr std::nullopt_t bottom = std::nullopt;

} // namespace homonym

template <>
struct std::hash<homonym::decision_key> {
  std::size_t operator()(const homonym::decision_key& key) const { return key.text.table_hash(); }
};
