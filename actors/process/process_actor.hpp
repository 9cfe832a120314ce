#pragma once

#include <homonym/internal/actors/process/actor_types.hpp>
#include <homonym/internal/actors/process/algorithm_stack.hpp>

namespace homonym {

/// Spawns the typed actor that runs `stack`. Whenever its mailbox runs empty it sends `router` a
/// `step_report`, even one without effects, so that the router knows what is outstanding.
process_handle spawn_process(caf::actor_system& system, algorithm_stack stack,
                             router_handle router);

/// The same actor, for a router that runs it with `deliver_now`. It leaves its effects in `tray`.
process_handle spawn_process(caf::actor_system& system, algorithm_stack stack,
                             std::vector<effect>& tray);

} // namespace homonym
