#pragma once

#include <string>
#include <vector>

#include <homonym/internal/actors/router/event.hpp>
#include <homonym/internal/actors/router/world.hpp>

namespace homonym {

/// Follows a run, to name the parts of its plan that never came about.
class unplayed_faults {
public:
  static constexpr std::size_t most_named = 64;

  explicit unplayed_faults(const world& plan);

  void observe(const event& happened);

  /// Each with the reason, for a run that has ended at `end`.
  std::vector<std::string> describe(duration end) const;

private:
  world plan_;
  per_process<std::vector<crash_plan>> crashes_; // Those that are still to come.
};

} // namespace homonym
