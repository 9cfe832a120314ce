#pragma once

#include <tuple>
#include <vector>

#include <homonym/internal/actors/effects.hpp>

namespace homonym {

/// Ξ among unique identifiers, with no bound on delays (Figure 8 of the paper). Whoever was heard
/// last goes first, so the crashed sink to the end.
class alive_detector {
public:
  alive_detector(identifier id, duration period) : id_(std::move(id)), period_(period) {}

  void on(start, effects& out);
  void on(timeout, effects& out);
  void on(const msg::alive& heard, effects& out);

  bool operator==(const alive_detector&) const = default;
  auto state() const { return std::tie(id_, period_, alive_, output_); }

private:
  identifier id_;
  duration period_;
  std::vector<identifier> alive_;
  xi_output output_;
};

} // namespace homonym
