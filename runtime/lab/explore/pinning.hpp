#pragma once

#include <span>

#include <homonym/internal/actors/router/event.hpp>
#include <homonym/internal/runtime/lab/scenario/scenario.hpp>

namespace homonym {

/// A scenario that plays `schedule` in order, a millisecond a step, with nothing left to chance:
/// link rules time each message, and scripts speak for the oracles. Messages that `schedule` leaves
/// out are slow. Only the events up to `until` are timed; of later ones, only quorums are kept.
scenario pinned(const scenario& base, std::span<const event> schedule, duration until);

/// Whether nothing but messages and oracles moves the processes, as `pinned` requires.
bool can_be_pinned(const world& plan);

} // namespace homonym
