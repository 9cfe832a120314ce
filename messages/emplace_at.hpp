#pragma once

#include <cstddef>
#include <variant>

namespace homonym {

/// Gives `into` an empty value of the alternative at `index`, for a decoder to fill. `index` must
/// be in range.
template <class Variant, std::size_t Candidate = 0>
void emplace_at(Variant& into, std::size_t index) {
  if constexpr (Candidate + 1 < std::variant_size_v<Variant>)
    if (index != Candidate)
      return emplace_at<Variant, Candidate + 1>(into, index);
  into.template emplace<Candidate>();
}

} // namespace homonym
