#pragma once

#include <optional>
#include <vector>

#include <homonym/internal/actors/link/packet.hpp>
#include <homonym/internal/actors/random_source.hpp>
#include <homonym/internal/actors/router/world.hpp>

namespace homonym {

/// One copy of a packet on its way.
struct arrival {
  duration at{};
  std::uint32_t rank = 0; ///< Random, so that copies due at the same moment come in any order.
  process_number to = 0;
};

/// The adversary: says when each copy of a packet arrives, if at all, and who is held up.
class fault_model {
public:
  /// What the copies of one packet have in common.
  struct departure {
    process_number from = 0;
    duration at{};
    std::vector<const link_rule*> rules;
    bool never_lost = false;
  };

  fault_model(const world& plan, std::uint64_t seed);

  departure depart(process_number from, const packet& sent, duration now) const;

  /// Appends none, one or two arrivals at `to`.
  void carry(const departure& leaving, process_number to, std::vector<arrival>& arrivals);

  /// The first moment from `wanted` on at which `process` is not paused.
  duration awake_at(process_number process, duration wanted) const;

  /// How long `length` takes at the speed of `process`.
  duration stretch(process_number process, duration length) const;

  /// The crash that is planned for the middle of this broadcast, or null. Each happens once.
  const crash_plan* take_crash_during(process_number process, const message& sent, duration now);

  const std::vector<const crash_plan*>& crashes_to_come(process_number process) const {
    return broadcast_crashes_[process];
  }

  void forget_crashes_of(process_number process) { broadcast_crashes_[process].clear(); }

  duration draw_sync_delay() {
    return random_.between(plan_.storage.sync_delay.least, plan_.storage.sync_delay.greatest);
  }

  /// Who gets the broadcast that `crash` cuts short.
  process_list reached_by(const crash_plan& crash);

private:
  struct cut {
    const partition_plan* plan;
    per_process<std::size_t> side;
  };

  duration draw_arrival(const departure& leaving, delay_range delay);
  bool is_cut(process_number from, process_number to, duration sent, duration arrives) const;

  const world& plan_;
  random_source random_;
  std::vector<cut> cuts_;
  per_process<std::vector<interval>> pauses_; // By their beginning.
  per_process<std::vector<const crash_plan*>> broadcast_crashes_;
};

} // namespace homonym
