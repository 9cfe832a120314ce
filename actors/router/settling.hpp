#pragma once

#include <homonym/internal/actors/router/world.hpp>

namespace homonym {

/// Works out how long a run has to go on before still outputs mean anything.
class settling {
public:
  explicit settling(const world& plan);

  void note_timer(process_number process, duration now, duration length);
  void note_crash(process_number process, duration over_at);

  /// When the last planned disturbance is over, with everything that it sent.
  duration calm_from() const { return calm_from_; }

  /// A stretch in which every detector goes through several of its rounds.
  duration quiet_needed() const;

private:
  struct longest_timer {
    duration length{};
    duration counts_until{};
  };

  duration calm_from_{};
  duration least_quiet_{};
  per_process<longest_timer> timers_;
};

} // namespace homonym
