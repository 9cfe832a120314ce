#pragma once

#include <algorithm>
#include <cstdint>
#include <optional>
#include <vector>

#include <homonym/internal/actors/per_process.hpp>
#include <homonym/internal/actors/process/catalog.hpp>

// Everything that a router is told about a run. docs/scenarios.md describes each field.
namespace homonym {

struct delay_range {
  duration least{};
  duration greatest{};
};

/// From `from` up to, but not including, `until`.
struct interval {
  duration from{};
  duration until = never;

  bool contains(duration moment) const { return from <= moment && moment < until; }
};

struct process_plan {
  identifier id;
  duration start{};
  std::int64_t slowness_percent = 100; ///< Stretches its timers and the delays of what it sends.

  bool operator==(const process_plan&) const = default;
};

/// A process proposes at `at`, or as soon after as it runs, and again after a restart.
struct proposal_plan {
  process_number process = 0;
  value proposed;
  decision_key key;
  duration at{};
};

/// The stand-in for each process's disk. A crash loses what has not been synced.
struct storage_plan {
  delay_range sync_delay;
  bool keeps_votes = true;
};

enum class timing_model : std::uint8_t { partially_synchronous, asynchronous, synchronous };

struct network_plan {
  timing_model timing = timing_model::partially_synchronous;
  delay_range delay{std::chrono::milliseconds{1}, std::chrono::milliseconds{5}};
  duration stabilizes_at{};
  delay_range early_delay = delay;
  double early_loss = 0;
  double loss = 0;
  double duplicate = 0;
  bool reliable = true;
  duration step = std::chrono::milliseconds{100};
  duration resend_after = std::chrono::milliseconds{200};
};

/// Overrides the network for some messages on some links. An empty list means every process.
struct link_rule {
  process_list from;
  process_list to;
  std::optional<message_selector> only_kind;
  std::optional<round_number> only_round;
  interval active;
  std::optional<delay_range> delay;
  std::optional<double> loss;
  std::optional<duration> again_after; ///< A second copy follows the first.
};

/// At `at`, or with `during`, in the first such broadcast from `at` and `round` on.
struct crash_plan {
  process_number process = 0;
  duration at{};
  std::optional<message_selector> during;
  round_number round = 0;
  std::optional<process_list> reaches; ///< None: a random subset.
  std::optional<duration> down_for;    ///< None: it never restarts.
};

struct pause_plan {
  process_number process = 0;
  interval active;
};

struct partition_plan {
  std::vector<process_list> groups; ///< Every process is in exactly one.
  bool one_way = false;
  interval active;
};

struct scripted_output {
  duration at{};
  process_list processes;
  detector_output output;
};

struct oracle_plan {
  layer_index layer = 0;
  duration stabilizes_at{}; ///< `never` if the script is all that it says.
  std::vector<scripted_output> script;
};

enum class move_kind : std::uint8_t { deliver, lose, crash, timer, output, step };

/// One choice that a user has made in place of the adversary.
struct move_plan {
  move_kind kind{};
  process_number process = 0; ///< 0 for a step, which ends at all.

  // A message to it is the `nth` oldest of that kind from that process.
  process_number from = 0;
  message_selector message;
  std::size_t nth = 1;

  layer_index layer = 0; ///< Of a timer or an output.
  detector_output output;
};

struct world {
  std::uint64_t seed = 1;
  duration until = std::chrono::seconds{60};
  bool runs_to_limit = false;
  stack_plan stack;
  algorithm_settings settings;
  per_process<process_plan> processes;
  std::vector<proposal_plan> proposals;
  storage_plan storage;
  network_plan network;
  std::vector<link_rule> links;
  std::vector<crash_plan> crashes;
  std::vector<pause_plan> pauses;
  std::vector<partition_plan> partitions;
  std::vector<oracle_plan> oracles;
  std::vector<move_plan> moves; ///< Made at time 0, once the processes have started.

  bool repeats_messages() const {
    return network.duplicate > 0 || std::ranges::any_of(links, [](const auto& rule) {
             return rule.again_after.has_value();
           });
  }

  bool needs_timing(timing_need need) const {
    return std::ranges::count(stack, need, &catalog_entry::timing) > 0;
  }

  /// Whether such a message must arrive within the step in which it is sent.
  bool counts_in_step(message_kind kind) const {
    return std::ranges::any_of(stack, [kind](const catalog_entry* layer) {
      return layer->timing == timing_need::synchrony && layer->sends_kind(kind);
    });
  }

  /// Whether a detector needs time to do its work, or the consensus waits by the clock.
  bool has_timers() const {
    return std::ranges::any_of(stack, [](const catalog_entry* layer) {
      return layer->role == algorithm_role::consensus
                 ? layer->takes_any_timing ||
                       (layer->is_plugged_in && layer->timing != timing_need::none)
                 : !layer->sends.empty();
    });
  }

  bool has_restarts() const {
    return std::ranges::any_of(crashes,
                               [](const auto& crash) { return crash.down_for.has_value(); });
  }

  /// Null if the stack only detects.
  const catalog_entry* consensus() const {
    return !stack.empty() && stack.back()->role == algorithm_role::consensus ? stack.back()
                                                                             : nullptr;
  }
};

} // namespace homonym
