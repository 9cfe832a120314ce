#include <homonym/internal/runtime/base/phrases.hpp>
#include <homonym/internal/runtime/cli/scenario_source.hpp>
#include <homonym/internal/runtime/lab/report/run_record.hpp>
#include <homonym/internal/runtime/lab/trace/merged_traces.hpp>

namespace homonym {

exit_code check_command(const check_arguments& arguments) {
  merged_traces trace{arguments.traces};
  judge checkers{trace.header()};
  for (const auto& path : arguments.traces)
    refuse_overwriting({.file = path}, arguments.report);
  run_record record{trace.header(), "", {}, arguments.report};
  const auto observers = record.observers();
  while (const auto happened = trace.next()) {
    checkers.observe(*happened);
    for (auto* each : observers)
      each->observe(*happened);
  }
  std::string replay;
  if (!trace.scenario_text().empty())
    replay = "homonym run --replay " + shell_word(arguments.traces.front());
  if (!replay.empty() && trace.header().mode != "simulated")
    replay += " --mode " + shell_word(trace.header().mode);
  const auto judged = checkers.conclude();
  return print_run_result(record.conclude(judged, replay), arguments.json);
}

} // namespace homonym
