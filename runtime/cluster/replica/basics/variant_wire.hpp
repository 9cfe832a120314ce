#pragma once

#include <variant>

#include <homonym/internal/messages/wire.hpp>

namespace homonym {

/// Appends the wire form of a `Variant` that holds `held`, without copying that into one.
template <class Variant, std::size_t Index = 0, class T>
void append_as(std::string& bytes, const T& held) {
  if constexpr (std::is_same_v<std::variant_alternative_t<Index, Variant>, T>) {
    wire_writer{bytes}.put(Index);
    wire_writer{bytes}.put(held);
  } else {
    append_as<Variant, Index + 1>(bytes, held);
  }
}

} // namespace homonym
