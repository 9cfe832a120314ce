#include <homonym/internal/runtime/base/errors.hpp>
#include <homonym/internal/runtime/base/phrases.hpp>
#include <homonym/internal/runtime/cli/scenario_source.hpp>
#include <homonym/internal/runtime/lab/report/run_record.hpp>
#include <homonym/internal/runtime/lab/trace/merged_traces.hpp>

namespace homonym {
namespace {

/// No verdict depends on it, and it may name an algorithm that this program lacks.
std::optional<scenario> scenario_in(const merged_traces& trace) try {
  auto described = parse_scenario(trace.scenario_text(), "");
  const bool fits = described.plan.processes.size() == trace.header().ids.size();
  return fits ? std::optional{std::move(described)} : std::nullopt;
} catch (const input_error&) {
  return std::nullopt;
}

} // namespace

exit_code check_command(const check_arguments& arguments) {
  merged_traces trace{arguments.traces};
  warn_of_unknown_properties(trace.first());
  judge checkers{trace.header()};
  for (const auto& path : arguments.traces)
    refuse_overwriting({.file = path}, arguments.report);
  const auto described = scenario_in(trace);
  run_record record{trace.header(), described ? &*described : nullptr, {}, arguments.report};
  const auto observers = record.observers();
  while (const auto happened = trace.next()) {
    checkers.observe(*happened);
    for (auto* each : observers)
      each->observe(*happened);
  }
  std::string replay;
  if (!trace.scenario_text().empty())
    replay = "homonym run --replay " + shell_word(arguments.traces.front()) +
             arguments.plugins.as_shell_words();
  if (!replay.empty() && trace.header().mode != "simulated")
    replay += " --mode " + shell_word(trace.header().mode);
  const auto judged = checkers.conclude();
  return print_run_result(record.conclude(judged, replay), arguments.json);
}

} // namespace homonym
