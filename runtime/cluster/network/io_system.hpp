#pragma once

#include <memory>

namespace caf {
class actor_system;
class actor_system_config;
} // namespace caf

namespace homonym {

/// Loads CAF's I/O module, and registers CAF's own types where the version needs that. Call it
/// before the program has any actor system.
caf::actor_system_config& prepare_for_nodes(caf::actor_system_config& config);

/// Makes an actor system with CAF's I/O module and as few threads as CAF allows, for a program that
/// has none of its own. On CAF 1.1, no other actor system may be running at the first call.
std::shared_ptr<caf::actor_system> make_io_system();

} // namespace homonym
