#pragma once

#include <tuple>

#include <homonym/internal/actors/effects.hpp>

namespace homonym {

/// HΣ from AΣ in an anonymous system, without communication (Theorem 2 of the paper). The one
/// identifier that everybody holds plays the paper's ⊥.
class a_sigma_to_h_sigma {
public:
  explicit a_sigma_to_h_sigma(identifier id) : id_(std::move(id)) {}

  void on(const a_sigma_output& input, effects& out);

  bool operator==(const a_sigma_to_h_sigma&) const = default;
  auto state() const { return std::tie(id_, output_); }

private:
  identifier id_;
  h_sigma_output output_;
};

} // namespace homonym
