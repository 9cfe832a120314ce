#pragma once

#include <map>
#include <optional>
#include <vector>

#include <homonym/internal/actors/link/packet.hpp>

namespace homonym {

/// Synchronous steps by the wall clock, for `ident` among nodes. An IDENT carries the number of its
/// step. Any sign that the bound does not hold throws an `environment_error`.
class step_watch {
public:
  step_watch(duration first_step, duration length, duration now);

  /// When the next step begins.
  duration next_boundary() const {
    return first_step_ + length_ * static_cast<std::int64_t>(step_);
  }

  /// Begins the next step, and returns the IDENTs that came early for it.
  std::vector<message> begin_step(duration now);

  /// From 1; 0 before the first.
  std::uint64_t step() const { return step_; }

  /// Returns whether `arrived` belongs to the present step. If it is for the next, it is kept.
  bool admit(seat_number from, const numbered_message& arrived);

private:
  [[noreturn]] void broken(std::string_view how) const;

  duration first_step_;
  duration length_;
  std::uint64_t step_ = 0;
  std::vector<std::uint64_t> last_heard_;
  std::vector<message> early_;
};

} // namespace homonym
