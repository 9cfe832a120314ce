#pragma once

#include <cstdint>
#include <deque>
#include <vector>

#include <homonym/internal/messages/hash.hpp>

namespace homonym {

/// Numbers the distinct values that it is shown. Equal hashes alone never make two values one.
template <class T>
class interner {
public:
  /// The number of `item`, and whether it is new.
  std::pair<std::uint32_t, bool> add(T item) {
    if (2 * items_.size() >= slots_.size())
      grow();
    const auto hash = static_cast<std::uint32_t>(hash_of(item));
    auto place = hash & (slots_.size() - 1);
    for (; slots_[place].number != none; place = (place + 1) & (slots_.size() - 1))
      if (slots_[place].hash == hash && items_[slots_[place].number] == item)
        return {slots_[place].number, false};
    slots_[place] = {hash, static_cast<std::uint32_t>(items_.size())};
    items_.push_back(std::move(item));
    return {slots_[place].number, true};
  }

  std::uint32_t number_of(T item) { return add(std::move(item)).first; }

  /// Stays valid as more are added.
  const T& operator[](std::uint32_t number) const { return items_[number]; }
  std::size_t size() const { return items_.size(); }

private:
  static constexpr std::uint32_t none = UINT32_MAX;

  struct slot {
    std::uint32_t hash = 0;
    std::uint32_t number = none;
  };

  void grow() {
    std::vector<slot> larger(std::max<std::size_t>(64, 2 * slots_.size()));
    for (const auto& used : slots_) {
      auto place = used.hash & (larger.size() - 1);
      while (used.number != none && larger[place].number != none)
        place = (place + 1) & (larger.size() - 1);
      if (used.number != none)
        larger[place] = used;
    }
    slots_ = std::move(larger);
  }

  std::deque<T> items_;
  std::vector<slot> slots_;
};

} // namespace homonym
