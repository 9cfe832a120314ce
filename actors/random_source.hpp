#pragma once

#include <cstdint>
#include <utility>
#include <vector>

#include <homonym/internal/messages/units.hpp>

namespace homonym {

/// A seeded generator (SplitMix64) with its own distributions, since those of the standard library
/// differ between builds. Never draw twice in one argument list: compilers order those differently.
class random_source {
public:
  explicit random_source(std::uint64_t seed) : state_(seed) {}

  std::uint64_t next() {
    auto bits = state_ += 0x9e3779b97f4a7c15U;
    bits = (bits ^ (bits >> 30U)) * 0xbf58476d1ce4e5b9U;
    bits = (bits ^ (bits >> 27U)) * 0x94d049bb133111ebU;
    return bits ^ (bits >> 31U);
  }

  /// From 0 to `bound` - 1.
  std::uint64_t below(std::uint64_t bound) { return next() % bound; }

  /// Both ends included.
  std::uint64_t between(std::uint64_t least, std::uint64_t greatest) {
    return least + below(greatest - least + 1);
  }

  duration between(duration least, duration greatest) {
    const auto span = static_cast<std::uint64_t>((greatest - least).count());
    return least + duration{static_cast<duration::rep>(below(span + 1))};
  }

  bool chance(double probability) {
    return probability > 0 && static_cast<double>(next() >> 11U) < probability * 0x1p53;
  }

  template <class T>
  const T& pick(const std::vector<T>& items) {
    return items[below(items.size())];
  }

  template <class T>
  void shuffle(std::vector<T>& items) {
    for (auto left = items.size(); left > 1; --left)
      std::swap(items[left - 1], items[below(left)]);
  }

private:
  std::uint64_t state_;
};

} // namespace homonym
