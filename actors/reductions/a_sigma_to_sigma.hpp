#pragma once

#include <optional>
#include <tuple>

#include <homonym/internal/actors/reductions/label_directory.hpp>

namespace homonym {

/// Σ from AΣ and Ξ among unique identifiers. The paper cites this part of its Theorem 1, so the
/// construction is ours, after its Figure 9: for a pair (x, y), any y holders of x are a quorum,
/// and it trusts those that were heard from most recently.
class a_sigma_to_sigma {
public:
  a_sigma_to_sigma(identifier id, duration period) : id_(std::move(id)), period_(period) {}

  void on(start, effects& out);
  void on(timeout, effects& out);
  void on(const a_sigma_output& input, effects& /*out*/) { d_ = input; }
  void on(const xi_output& input, effects& /*out*/) { directory_.rank_by(input); }
  void on(const msg::labels& heard, effects& /*out*/) { directory_.hear(heard); }

  bool operator==(const a_sigma_to_sigma&) const = default;
  auto state() const { return std::tie(id_, period_, d_, directory_, output_); }

private:
  identifier id_;
  duration period_;
  a_sigma_output d_;
  label_directory directory_;
  std::optional<sigma_output> output_; // No initial value would be safe.
};

} // namespace homonym
