#pragma once

#include <tuple>

#include <homonym/internal/actors/effects.hpp>

namespace homonym {

/// HΣ from Σ among unique identifiers, when the membership is known (Figure 6 of the paper).
/// Each quorum of Σ is its own label, and a process holds every label that names it.
class sigma_to_h_sigma_known {
public:
  sigma_to_h_sigma_known(identifier id, multiset membership);

  void on(start, effects& out);
  void on(const sigma_output& input, effects& out);

  bool operator==(const sigma_to_h_sigma_known&) const = default;
  auto state() const { return std::tie(output_); }

private:
  h_sigma_output output_;
};

/// The same when the membership has to be learnt from IDENT messages (Figure 7).
class sigma_to_h_sigma {
public:
  sigma_to_h_sigma(identifier id, duration period) : id_(std::move(id)), period_(period) {}

  void on(start, effects& out);
  void on(timeout, effects& out);
  void on(const sigma_output& input, effects& out);
  void on(const msg::ident& heard, effects& out);

  bool operator==(const sigma_to_h_sigma&) const = default;
  auto state() const { return std::tie(id_, period_, mship_, output_); }

private:
  identifier id_;
  duration period_;
  multiset mship_;
  h_sigma_output output_;
};

} // namespace homonym
