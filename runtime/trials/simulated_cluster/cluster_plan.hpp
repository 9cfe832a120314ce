#pragma once

#include <array>
#include <map>
#include <optional>
#include <string>
#include <vector>

#include <homonym/internal/runtime/cluster/replica/ports/ports.hpp>

// One run of a simulated cluster, as far as it is drawn beforehand. Shrinking removes parts of it.
namespace homonym {

inline constexpr std::string_view simulated_cluster_name = "simulated";

/// From 0. Stories count from 1.
using machine_index = std::size_t;

enum class fault_kind : std::uint8_t {
  lost_connection,
  delay,
  narrow_link,
  partition,
  one_way_partition,
  partial_partition,
  kill,
  power_cut,
  slow_disk,
  hung_disk,
  full_disk,
  pause,
  clock_drift,
  clock_step,
  wipe,
  new_id,
  handover,    ///< SIGTERM.
  replacement, ///< A wipe beyond the minority, once all nodes are ready, as in a rollout.
  surplus_starter,
  restore,
  start_with_majority,
  late_seed,        ///< The first machine is everyone's only seed, and starts late.
  frozen_seed,      ///< A pause, during which enough empty machines start to found a cluster.
  rebirth,          ///< Every machine loses its data at once.
  copied_directory, ///< The second machine starts on a copy of the first one's, while that runs.
  assume_synchrony,
  resize,     ///< An operator asks the machine for another size.
  scale_down, ///< SIGTERM to several machines at once, with --min-size.
};

inline constexpr std::array<std::string_view, 28> fault_names{
    "lost-connection",
    "delay",
    "narrow-link",
    "partition",
    "one-way-partition",
    "partial-partition",
    "kill",
    "power-cut",
    "slow-disk",
    "hung-disk",
    "full-disk",
    "pause",
    "clock-drift",
    "clock-step",
    "wipe",
    "new-id",
    "handover",
    "replacement",
    "surplus-starter",
    "restore",
    "start-with-majority",
    "late-seed",
    "frozen-seed",
    "rebirth",
    "copied-directory",
    "assume-synchrony",
    "resize",
    "scale-down",
};

inline std::string_view name_of(fault_kind kind) {
  return fault_names.at(static_cast<std::size_t>(kind));
}

inline bool stops_the_node(fault_kind kind) {
  using enum fault_kind;
  return kind == kill || kind == power_cut || kind == wipe || kind == new_id || kind == handover ||
         kind == replacement || kind == rebirth || kind == scale_down;
}

struct directed_link {
  machine_index from = 0;
  machine_index to = 0;

  auto operator<=>(const directed_link&) const = default;
};

struct planned_fault {
  fault_kind kind{};
  duration at{};
  duration until = never;
  std::vector<machine_index> machines;
  std::vector<directed_link> links;

  /// Microseconds; for a narrow link, bytes a second; for drift, parts in a million; for a resize,
  /// seats. In a scale-down, each node first waits for its command, for up to this long.
  std::int64_t amount = 0;
  std::string id; ///< For the first machine of a `new_id`. The others only restart with it.

  /// It waits for the next write of its first machine, and strikes during it or just after.
  bool awaits_write = false;
  bool awaits_exits = false; ///< It strikes as the last node that was told to stop exits.
};

struct planned_request {
  duration at{};
  machine_index machine = 0;
  std::string key;
  std::optional<std::string> proposed;       ///< None for a read.
  std::optional<machine_index> then_read_at; ///< The moment that it has a value.
  bool lists = false; ///< Instead of a read: every key that begins with `key`.
};

/// A client that asks for a slot, renews it for a while, and then lets go.
struct planned_holder {
  duration at{};
  std::vector<machine_index> machines; ///< It asks each in turn.
  std::string lock;
  std::size_t slots = 1;
  duration ttl{};
  duration timeout{};
  duration holds_for{};
  bool abandons = false;                  ///< Instead of releasing.
  std::optional<duration> hangs_up_after; ///< If it is still waiting then.
  std::int64_t drift = 0;                 ///< Of its clock, in parts in a million.
  bool is_mixed = false;
  /// If set, its request has a token, and a copy goes to its next machine this much later.
  std::optional<duration> repeats_after;
  std::optional<duration> revoked_after; ///< Its grant, by an operator.
};

struct planned_machine {
  std::string id;
  duration starts_at{};
  std::optional<std::vector<legacy_entry>> legacy; ///< If it was a voter in data format 1.
  bool observer = false;
  std::optional<std::vector<ledger_row>> restored; ///< If `restore` has made its directory.
  bool join_only = false;
  std::size_t size = 0; ///< Its --size, if that is not the plan's.
};

enum class disk_model : std::uint8_t {
  honest,
  forgetful, ///< A power cut also takes writes that it has called synced.
};

struct trial_terms {
  std::size_t size = 3;
  disk_model disk = disk_model::honest;
  std::vector<fault_kind> without;
};

struct cluster_plan {
  /// No fault begins, and no planned request is made, after this.
  static constexpr duration heals_at = std::chrono::seconds{4};

  std::uint64_t seed = 0;
  std::size_t size = 0;
  disk_model disk = disk_model::honest;
  bool has_directories = true;
  duration period{};
  duration usual_delay{};
  duration usual_sync{};
  std::optional<duration> replace_after;
  log_sizes sizes;
  std::map<std::string, std::string>
      acknowledged_before; ///< By the cluster that this one goes on from.
  std::vector<planned_machine> machines;
  std::vector<planned_fault> faults;
  std::vector<planned_request> requests;
  std::vector<planned_holder> holders;
  bool starts_with_majority = false;
  bool has_one_seed = false;
  bool changes_size = false;
  std::size_t min_size = 0;
  std::optional<duration> synchronous_step; ///< Such a cluster has neither reads nor locks.
  /// No fault but SIGTERM strikes a live node or link, so every handover and resize has to succeed.
  bool is_calm = false;
};

/// It stays within what the manual asks of operators: a minority of wiped directories at most, and
/// no group of further machines that could found a second cluster unseen.
cluster_plan draw_cluster_plan(std::uint64_t seed, const trial_terms& terms);

} // namespace homonym
