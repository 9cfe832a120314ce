#pragma once

namespace caf {
class actor_system;
} // namespace caf

namespace homonym {

/// An actor system without threads, for simulations. Making one costs more than a short run, so
/// each thread keeps its own.
caf::actor_system& actors_of_this_thread();

/// Lets the actors of that system take their mail, and so end if they have been told to.
void let_stopped_actors_go();

} // namespace homonym
