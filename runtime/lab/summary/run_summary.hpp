#pragma once

#include <map>
#include <optional>
#include <vector>

#include <homonym/internal/actors/router/event.hpp>
#include <homonym/internal/runtime/lab/check/run_header.hpp>
#include <homonym/internal/runtime/lab/summary/story.hpp>
#include <homonym/internal/runtime/lab/summary/unplayed_faults.hpp>

namespace homonym {

/// How one process ended up.
struct process_summary {
  std::optional<value> proposed;
  std::optional<duration> crashed_at;
  std::optional<events::decided> decided;
  std::optional<duration> decided_at;
  std::map<decision_key, value> named_decisions;
  std::optional<duration> stable_since;
  std::map<detector_class, events::published> outputs; ///< From the highest layer of each class.
  std::map<layer_index, shared_text> states;           ///< Of plug-ins' algorithms, as JSON.

  template <class Output>
  const Output* output() const {
    for (const auto& [of, published] : outputs)
      if (const auto* held = std::get_if<Output>(&published.output))
        return held;
    return nullptr;
  }
};

/// What there is to tell about a run. Its size follows the scenario, not the run's length.
class run_summary final : public observer {
public:
  /// `plan` is null if the scenario is not known.
  explicit run_summary(run_header header, const world* plan = nullptr);

  void observe(const event& happened) override;

  const run_header& header() const { return header_; }
  const per_process<process_summary>& processes() const { return processes_; }
  const std::vector<events::assumption_broken>& broken_assumptions() const { return broken_; }
  std::vector<story_line> story_lines() const { return story_.lines(); }

  std::vector<std::string> never_happened() const;

  duration last_time() const { return last_time_; }

  /// None if the events stopped short of the end.
  const std::optional<events::ended>& ended() const { return ended_; }

private:
  run_header header_;
  std::map<detector_class, layer_index> highest_layers_;
  story story_;
  per_process<process_summary> processes_;
  std::vector<events::assumption_broken> broken_;
  std::optional<unplayed_faults> unplayed_;
  duration last_time_{};
  std::optional<events::ended> ended_;
};

} // namespace homonym
