#pragma once

#include <optional>
#include <tuple>

#include <homonym/internal/actors/effects.hpp>

namespace homonym {

/// AΣ from Σ among unique identifiers, without knowing the members. The paper cites this part of
/// its Theorem 1, so the construction is ours.
///
/// A quorum of Σ, with the process that read it added, is its own label. Only its members take the
/// pair, so the only holders that are enough are that very set.
class sigma_to_a_sigma {
public:
  sigma_to_a_sigma(identifier id, duration period) : id_(std::move(id)), period_(period) {}

  void on(start, effects& out);
  void on(timeout, effects& out);
  void on(const sigma_output& input, effects& out);
  void on(const msg::quorum& heard, effects& out);

  bool operator==(const sigma_to_a_sigma&) const = default;
  auto state() const { return std::tie(id_, period_, own_, output_); }

private:
  identifier id_;
  duration period_;
  std::optional<msg::quorum> own_;
  a_sigma_output output_;
};

} // namespace homonym
