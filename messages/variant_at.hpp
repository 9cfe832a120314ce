#pragma once

#include <cstddef>
#include <variant>

namespace homonym {

/// An empty value of the alternative at `index`, for a decoder to fill. `index` must be in range.
template <class Variant, std::size_t Candidate = 0>
Variant variant_at(std::size_t index) {
  if constexpr (Candidate + 1 < std::variant_size_v<Variant>)
    if (index != Candidate)
      return variant_at<Variant, Candidate + 1>(index);
  return Variant{std::in_place_index<Candidate>};
}

} // namespace homonym
