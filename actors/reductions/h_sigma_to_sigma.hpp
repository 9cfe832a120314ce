#pragma once

#include <optional>
#include <tuple>

#include <homonym/internal/actors/reductions/label_directory.hpp>

namespace homonym {

/// Σ from HΣ and Ξ among unique identifiers (Figure 9 of the paper). Of the quorums whose members
/// are all known to hold the label, it trusts the one that was heard from most recently.
class h_sigma_to_sigma {
public:
  h_sigma_to_sigma(identifier id, duration period) : id_(std::move(id)), period_(period) {}

  void on(start, effects& out);
  void on(timeout, effects& out);
  void on(const h_sigma_output& input, effects& out);
  void on(const xi_output& input, effects& out);
  void on(const msg::labels& heard, effects& out);

  bool operator==(const h_sigma_to_sigma&) const = default;
  auto state() const { return std::tie(id_, period_, d_, directory_, output_); }

private:
  bool is_candidate(const h_quorum& quorum) const;

  identifier id_;
  duration period_;
  h_sigma_output d_;
  label_directory directory_;
  std::optional<sigma_output> output_; // No initial value would be safe.
};

} // namespace homonym
