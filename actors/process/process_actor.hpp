#pragma once

#include <cstdint>

#include <homonym/internal/actors/process/actor_types.hpp>
#include <homonym/internal/actors/process/algorithm_stack.hpp>

namespace homonym {

/// When a process sends a `step_report`.
enum class reporting : std::uint8_t {
  effects_only,
  when_idle, ///< One for a whole mailbox, even if empty, so the router knows what is outstanding.
};

/// Spawns the typed actor that runs `stack` and sends its effects to `router`. If `io_thread` is
/// not null, the actor runs there instead of on the scheduler.
process_handle spawn_process(caf::actor_system& system, algorithm_stack stack, router_handle router,
                             reporting reports, caf::execution_unit* io_thread = nullptr);

} // namespace homonym
