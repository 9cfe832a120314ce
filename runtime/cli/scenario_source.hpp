#pragma once

#include <homonym/internal/runtime/cli/commands.hpp>
#include <homonym/internal/runtime/lab/scenario/scenario.hpp>
#include <homonym/internal/runtime/lab/trace/trace_reader.hpp>

namespace homonym {

/// From a file, a trace or flags alone, with the other flags on top.
scenario
scenario_from(const scenario_arguments& arguments,
              const std::vector<std::pair<std::string, std::string>>& further_settings = {});

/// Warns on standard error if the run was judged by properties that are not loaded now.
void warn_of_unknown_properties(const trace_reader& trace);

/// The arguments that give the same scenario again, quoted for a shell.
std::string as_shell_words(const scenario_arguments& arguments, std::uint64_t seed);

/// Throws an `input_error` if writing to `output` would destroy the scenario's own file.
void refuse_overwriting(const scenario_arguments& arguments, const std::string& output);

} // namespace homonym
