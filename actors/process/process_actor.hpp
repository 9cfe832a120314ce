#pragma once

#include <cstdint>

#include <homonym/actors/process/actor_types.hpp>
#include <homonym/actors/process/algorithm_stack.hpp>

namespace homonym {

/// When a process sends a `step_report`.
enum class reporting : std::uint8_t {
  effects_only,
  every_step, ///< Even an empty one, so that the router knows how full the mailbox is.
};

/// Spawns the typed actor that runs `stack` and sends its effects to `router`.
process_handle spawn_process(caf::actor_system& system, algorithm_stack stack, router_handle router,
                             reporting reports);

} // namespace homonym
