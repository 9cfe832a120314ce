#pragma once

#include <array>
#include <functional>
#include <vector>

#include <homonym/internal/actors/router/router_ports.hpp>
#include <homonym/internal/runtime/lab/check/judge.hpp>
#include <homonym/internal/runtime/lab/scenario/scenario.hpp>

namespace homonym {

enum class run_mode : std::uint8_t { simulated, threads, nodes };

inline constexpr std::array<std::string_view, 3> mode_names{"simulated", "threads", "nodes"};

struct run_options {
  run_mode mode = run_mode::simulated;

  /// Each sees every event in order, on one thread at a time.
  std::vector<observer*> observers;

  /// Called often with the time and the deliveries so far. Returning true ends the run.
  std::function<bool(duration, std::uint64_t)> interrupt;

  // These two mean what they do in `supervisor`.
  held_back* stops_after_moves = nullptr;
  std::function<void(const move_plan&)> clock_moves;
};

run_header header_of(const scenario& described, run_mode mode);

/// Throws an `input_error` unless the mode is simulated.
void require_no_moves(const world& plan, run_mode mode);

/// Runs a scenario to its end with every checker on, within this program: not in `nodes` mode.
judgement run_scenario(const scenario& described, const run_options& options = {});

} // namespace homonym
