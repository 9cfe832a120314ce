#pragma once

// Public: scenarios from code. docs/library.md lists what stays compatible.

#include <homonym/internal/runtime/base/errors.hpp>
#include <homonym/internal/runtime/lab/exhaustive/exhaustive.hpp>
#include <homonym/internal/runtime/lab/explore/explore.hpp>
#include <homonym/internal/runtime/lab/scenario/scenario.hpp>

namespace homonym {

struct simulation_options {
  std::optional<std::uint64_t> seed; ///< In place of the scenario's own.
  std::string trace;                 ///< A file to write, if not empty; as is the next.
  std::string report;
};

struct simulation_result {
  verdict overall = verdict::holds;
  std::vector<finding> findings;
  std::string text; ///< What `homonym run` prints.
  std::string json; ///< What `homonym run --json` prints.
};

/// Runs a scenario in virtual time, with every checker on.
simulation_result simulate(scenario described, const simulation_options& options = {});

/// The whole `homonym` command, with every algorithm that you have registered. Returns its exit
/// code.
int run_command_line(int argc, char** argv);

} // namespace homonym
