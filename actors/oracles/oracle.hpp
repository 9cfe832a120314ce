#pragma once

#include <optional>

#include <homonym/internal/actors/oracles/quorum_grants.hpp>
#include <homonym/internal/actors/random_source.hpp>
#include <homonym/internal/actors/router/world.hpp>

namespace homonym {

/// A failure detector that sees the whole run. Until it stabilizes it misleads as far as its class
/// allows, or follows a script. The router gives it turns, one process at a time.
class oracle {
public:
  struct turn {
    std::optional<detector_output> output; ///< None if unchanged.
    std::optional<duration> next;
  };

  oracle(const world& plan, const oracle_plan& own);

  layer_index layer() const { return own_.layer; }

  turn take_turn(process_number process, duration now, const process_list& not_crashed);

  /// After a restart, `process` has to be told everything again.
  void forget(process_number process) { listeners_[process] = {}; }

  /// When `process` is to hear of a crash or a restart, unless it has a turn coming anyway.
  std::optional<duration> turn_after_crash(process_number process, duration now);

  /// A move has spoken for it, and it need not say that again.
  void note_output(process_number process, const detector_output& output) {
    listeners_[process].output = output;
  }

private:
  struct listener {
    std::optional<detector_output> output;
    duration last_turn{};
    bool has_turn_coming = true;
  };

  turn follow_script(process_number process, duration now) const;
  detector_output mislead(process_number process, duration now, const process_list& not_crashed);
  detector_output tell_truth(process_number process, duration now, const process_list& not_crashed);
  detector_output quorums(process_number process, duration now);
  std::vector<identifier> ids_of(const process_list& processes) const;

  const world& plan_;
  const oracle_plan& own_;
  bool is_either_;
  detector_class class_; // For AΩ ⊕ HΩ, the one that it has chosen.
  random_source random_;
  duration longest_lag_;
  process_list succession_; // The first of these that lives is the leader.
  std::optional<quorum_grants> grants_;
  per_process<listener> listeners_;
};

} // namespace homonym
