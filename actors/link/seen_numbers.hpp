#pragma once

#include <cstdint>

// Two ways to recognise a repeat in a stream that is numbered from 0.
namespace homonym {

/// For a stream whose gaps get filled. A number more than 64 beyond a gap is turned away for now.
class every_number {
public:
  /// Returns whether `number` is new, and is now recorded.
  bool insert(std::uint64_t number) {
    const auto distance = number - first_missing_;
    if (number < first_missing_ || distance >= 64 || ((seen_ >> distance) & 1U) != 0)
      return false;
    for (seen_ |= std::uint64_t{1} << distance; (seen_ & 1U) != 0; seen_ >>= 1U)
      ++first_missing_;
    return true;
  }

  std::uint64_t first_missing() const { return first_missing_; }

private:
  std::uint64_t first_missing_ = 0;
  std::uint64_t seen_ = 0;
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
