#pragma once

#include <memory>

namespace caf {
class actor_system;
} // namespace caf

namespace homonym {

/// An actor system with CAF's I/O module and as few threads as it allows, for a program that has
/// no system of its own.
std::shared_ptr<caf::actor_system> make_io_system();

} // namespace homonym
