#pragma once

#include <cstdint>
#include <optional>
#include <queue>
#include <vector>

#include <homonym/internal/actors/router/world.hpp>

namespace homonym {

/// What a router has to do, besides deliveries. At one moment, tasks run in this order, and
/// deliveries come between `move` and `oracle_turn`.
enum class task_kind : std::uint8_t {
  announcement,
  crash,
  start,
  restart,
  move,
  oracle_turn,
  propose,
  step,
  timer,
  sync,
  link_tick,
  review,
  time_limit,
};

struct task {
  duration at{};
  task_kind kind{};
  process_number process = 0;
  std::size_t detail = 0; ///< Which announcement, crash, move, oracle, proposal or layer.
  std::optional<std::uint32_t> life; ///< If set, the task dies with that life of its process.

  bool precedes_deliveries() const { return kind <= task_kind::move; }

  auto operator<=>(const task&) const = default;
};

/// Earliest first. The order is total, so every implementation of the heap agrees on it.
using agenda = std::priority_queue<task, std::vector<task>, std::greater<>>;

} // namespace homonym
