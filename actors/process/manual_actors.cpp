#include <homonym/internal/actors/caf/compat.hpp>
#include <homonym/internal/actors/process/manual_actors.hpp>

namespace homonym {

caf::actor_system& actors_of_this_thread() {
  thread_local manual_system kept;
  return kept.system;
}

void let_stopped_actors_go() {
  run_until_idle(actors_of_this_thread());
}

} // namespace homonym
