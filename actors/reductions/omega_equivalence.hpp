#pragma once

#include <optional>
#include <tuple>

#include <homonym/internal/actors/effects.hpp>

// Among unique identifiers a leader group has one member, so Ω and HΩ are the same class
// (Section III of the paper).
namespace homonym {

class omega_to_h_omega {
public:
  void on(const omega_output& input, effects& out) {
    out.update(output_, h_omega_output{input.leader, 1});
  }

  bool operator==(const omega_to_h_omega&) const = default;
  auto state() const { return std::tie(output_); }

private:
  h_omega_output output_;
};

class h_omega_to_omega {
public:
  void on(const h_omega_output& input, effects& out) {
    if (input.h_leader)
      out.update(output_, omega_output{*input.h_leader});
  }

  bool operator==(const h_omega_to_omega&) const = default;
  auto state() const { return std::tie(output_); }

private:
  std::optional<omega_output> output_;
};

} // namespace homonym
