#pragma once

#include <tuple>

#include <homonym/internal/actors/effects.hpp>

namespace homonym {

/// The smallest trusted identifier leads, with all its trusted holders.
inline h_omega_output elect_smallest(const hp_output& input) {
  if (input.h_trusted.empty())
    return {};
  const auto& [smallest, multiplicity] = *input.h_trusted.begin();
  return {smallest, multiplicity};
}

/// HΩ from ◇HP̄, without communication (Section III of the paper).
class hp_to_h_omega {
public:
  void on(const hp_output& input, effects& out) { out.update(output_, elect_smallest(input)); }

  bool operator==(const hp_to_h_omega&) const = default;
  auto state() const { return std::tie(output_); }

private:
  h_omega_output output_;
};

} // namespace homonym
