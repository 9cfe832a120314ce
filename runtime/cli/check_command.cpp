#include <homonym/runtime/cli/commands.hpp>
#include <homonym/runtime/text/phrases.hpp>
#include <homonym/runtime/trace/merged_traces.hpp>

namespace homonym {

exit_code check_command(const check_arguments& arguments) {
  merged_traces trace{arguments.traces};
  judge checkers{trace.header()};
  run_summary summary{trace.header()};
  while (const auto happened = trace.next()) {
    checkers.observe(*happened);
    summary.observe(*happened);
  }
  std::string replay;
  if (!trace.scenario_text().empty())
    replay = "homonym run --replay " + shell_word(arguments.traces.front());
  if (!replay.empty() && trace.header().mode != "simulated")
    replay += " --mode " + shell_word(trace.header().mode);
  return print_run_result({summary, checkers.conclude(), replay}, arguments.json);
}

} // namespace homonym
