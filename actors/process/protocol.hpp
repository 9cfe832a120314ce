#pragma once

#include <variant>
#include <vector>

#include <homonym/internal/actors/effects.hpp>

// What passes between a process and its router, besides the messages of the paper.
namespace homonym {

struct timer_expired {
  layer_index layer = 0;

  bool operator==(const timer_expired&) const = default;
  auto state() const { return std::tie(layer); }
};

struct oracle_reading {
  layer_index layer = 0;
  detector_output output;

  bool operator==(const oracle_reading&) const = default;
  auto state() const { return std::tie(layer, output); }
};

/// The process forgets everything, as after a crash. A `start` follows.
struct reboot {};

using process_signal = std::variant<start, proposal, step_end, timer_expired, oracle_reading,
                                    resumption, dismissal, departure, reboot, electorate>;

/// All that a process did in answer to some messages and signals.
struct step_report {
  std::vector<effect> effects;
  std::size_t answered = 0;
};

} // namespace homonym
