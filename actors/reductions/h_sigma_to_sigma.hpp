#pragma once

#include <map>
#include <optional>
#include <tuple>

#include <homonym/internal/actors/effects.hpp>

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
  auto state() const { return std::tie(id_, period_, d_, rank_, labels_of_, output_); }

private:
  bool is_candidate(const h_quorum& quorum) const;
  std::size_t worst_rank(const multiset& ids) const;

  identifier id_;
  duration period_;
  h_sigma_output d_;
  std::map<identifier, std::size_t> rank_;
  // The paper's `idents`, turned round so that a family of labels need not be spelt out.
  std::map<identifier, label_set> labels_of_;
  std::optional<sigma_output> output_; // No initial value would be safe.
};

} // namespace homonym
