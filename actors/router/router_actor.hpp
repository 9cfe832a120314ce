#pragma once

#include <homonym/internal/actors/router/router_ports.hpp>

namespace homonym {

// Each spawns a router actor and one process actor for each process of `plan`, runs them to the
// end and stops them. Each returns the `ended` event, or throws if an actor fails.

/// In virtual time, on the caller's thread. The events depend on `plan` alone.
event run_in_virtual_time(const world& plan, supervisor& watcher);

/// In real time, on CAF's thread pool. If the processes fall behind, the run's clock slows down.
event run_in_real_time(const world& plan, supervisor& watcher);

} // namespace homonym
