#pragma once

#include <set>
#include <stdexcept>
#include <string>
#include <vector>

#include <homonym/internal/runtime/trials/simulated_cluster/cluster_plan.hpp>
#include <homonym/internal/runtime/trials/simulated_cluster/timeline.hpp>

namespace homonym {

/// Ends a run.
class broken_property : public std::runtime_error {
public:
  /// `name` is a literal.
  broken_property(std::string_view name, const std::string& why)
      : std::runtime_error(why), property(name) {}

  std::string_view property;
};

struct told_line {
  duration at{};
  std::string text;
};

struct count_change {
  duration at{};
  machine_index machine = 0;
  std::size_t count = 0;
};

/// What a run has been through. A story costs time, so only a replay has one.
class run_log {
public:
  run_log(const timeline& time, bool tells_story) : time_(time), tells_story_(tells_story) {}

  template <class Words>
  void tell(Words words) {
    if (tells_story_)
      story.push_back({time_.now(), words()});
  }

  /// `situation` is a literal.
  void reach(std::string_view situation) { reached.insert(situation); }

  std::vector<told_line> story;
  std::vector<count_change> counts;
  std::set<std::string_view> reached;
  std::array<std::uint64_t, fault_names.size()> faults{};

private:
  const timeline& time_;
  bool tells_story_;
};

inline std::string name_machine(machine_index machine) {
  return "node " + std::to_string(machine + 1);
}

} // namespace homonym
