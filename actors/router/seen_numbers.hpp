#pragma once

#include <algorithm>
#include <cstdint>
#include <vector>

// Two ways to recognise a repeat in a stream that is numbered from 0.
namespace homonym {

/// Exact. Small as long as gaps get filled.
class every_number {
public:
  /// Returns whether `number` is new.
  bool insert(std::uint64_t number) {
    const auto place = std::ranges::lower_bound(ahead_, number);
    if (number < first_missing_ || (place != ahead_.end() && *place == number))
      return false;
    if (number > first_missing_) {
      ahead_.insert(place, number);
      return true;
    }
    auto joined = ahead_.begin();
    for (++first_missing_; joined != ahead_.end() && *joined == first_missing_; ++joined)
      ++first_missing_;
    ahead_.erase(ahead_.begin(), joined);
    return true;
  }

  std::uint64_t first_missing() const { return first_missing_; }

private:
  std::uint64_t first_missing_ = 0;
  std::vector<std::uint64_t> ahead_;
};

/// Of fixed size. A number that 64 others have overtaken is taken for a repeat.
class recent_numbers {
public:
  /// Returns whether `number` is new.
  bool insert(std::uint64_t number) {
    if (number > highest_) {
      seen_ = number - highest_ < width ? seen_ << (number - highest_) : 0;
      highest_ = number;
    }
    if (highest_ - number >= width)
      return false;
    const auto bit = std::uint64_t{1} << (highest_ - number);
    const bool is_new = (seen_ & bit) == 0;
    seen_ |= bit;
    return is_new;
  }

private:
  static constexpr std::uint64_t width = 64;

  std::uint64_t highest_ = 0;
  std::uint64_t seen_ = 0;
};

} // namespace homonym
