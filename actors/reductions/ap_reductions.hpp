#pragma once

#include <tuple>

#include <homonym/internal/actors/effects.hpp>

// What AP̄ gives in an anonymous system, without communication (Theorem 3 of the paper). The one
// identifier that everybody holds plays the paper's ⊥.
namespace homonym {

/// ◇HP̄: trust as many processes as AP̄ counts.
class ap_to_hp {
public:
  explicit ap_to_hp(identifier id) : id_(std::move(id)) {}

  void on(const ap_output& input, effects& out);

  bool operator==(const ap_to_hp&) const = default;
  auto state() const { return std::tie(id_, output_); }

private:
  identifier id_;
  hp_output output_;
};

/// HΣ: each count that was ever read is a quorum of that size, and its label.
class ap_to_h_sigma {
public:
  explicit ap_to_h_sigma(identifier id) : id_(std::move(id)) {}

  void on(const ap_output& input, effects& out);

  bool operator==(const ap_to_h_sigma&) const = default;
  auto state() const { return std::tie(id_, output_); }

private:
  identifier id_;
  h_sigma_output output_;
};

} // namespace homonym
