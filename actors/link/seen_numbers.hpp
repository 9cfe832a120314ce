#pragma once

#include <cstdint>
#include <set>

// Two ways to recognise a repeat in a stream that is numbered from 0.
namespace homonym {

/// For a stream whose gaps get filled. A number more than 65,536 beyond a gap is turned away for
/// now.
class every_number {
public:
  /// Returns whether `number` is new, and is now recorded.
  bool insert(std::uint64_t number) {
    const auto distance = number - first_missing_;
    if (number < first_missing_ || distance > farthest)
      return false;
    if (distance > 0)
      return beyond_the_gap_.insert(number).second;
    while (beyond_the_gap_.erase(++first_missing_) > 0) {
    }
    return true;
  }

  std::uint64_t first_missing() const { return first_missing_; }

private:
  static constexpr std::uint64_t farthest = 65'536;

  std::uint64_t first_missing_ = 0;
  std::set<std::uint64_t> beyond_the_gap_;
};

/// For a stream whose gaps stay. A number that 64 others have overtaken is taken for a repeat.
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
