#pragma once

#include <variant>
#include <vector>

#include <homonym/actors/effects.hpp>

// What passes between a process and its router, besides the messages of the paper.
namespace homonym {

struct timer_expired {
  layer_index layer = 0;
};

struct oracle_reading {
  layer_index layer = 0;
  detector_output output;
};

using process_signal = std::variant<start, proposal, step_end, timer_expired, oracle_reading>;

/// All that a process did in answer to one message or signal.
struct step_report {
  std::vector<effect> effects;
};

} // namespace homonym
