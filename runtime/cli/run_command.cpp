#include <fmt/format.h>

#include <homonym/internal/runtime/base/durations.hpp>
#include <homonym/internal/runtime/base/errors.hpp>
#include <homonym/internal/runtime/base/phrases.hpp>
#include <homonym/internal/runtime/cli/bundle.hpp>
#include <homonym/internal/runtime/cli/commands.hpp>
#include <homonym/internal/runtime/cli/scenario_source.hpp>
#include <homonym/internal/runtime/cli/terminal.hpp>
#include <homonym/internal/runtime/lab/report/run_record.hpp>
#include <homonym/internal/runtime/lab/simulation/simulation.hpp>
#include <homonym/internal/runtime/trials/slices/local_nodes.hpp>
#include <homonym/internal/runtime/trials/slices/slice.hpp>

namespace homonym {
namespace {

judgement run_with_progress(const scenario& described, run_options options) {
  progress_line progress;
  options.interrupt = [&](duration now, std::uint64_t deliveries) {
    if (progress.due())
      progress.show(fmt::format("{} of at most {}, {}; Ctrl-C stops and reports",
                                rounded_duration(now), rounded_duration(described.plan.until),
                                counted(deliveries, "delivery", "deliveries")));
    return stop_requested();
  };
  return run_scenario(described, options);
}

} // namespace

exit_code run_command(const run_arguments& arguments) {
  auto described = scenario_from(arguments.scenario);
  const auto mode =
      static_cast<run_mode>(std::ranges::find(mode_names, arguments.mode) - mode_names.begin());
  if (mode == run_mode::nodes)
    prepare_for_nodes(described, arguments.assume_synchrony
                                     ? std::optional{duration_flag("--assume-synchrony",
                                                                   *arguments.assume_synchrony)}
                                     : std::nullopt);
  else if (arguments.assume_synchrony)
    throw input_error{"--assume-synchrony is for --mode nodes; elsewhere, set network.step"};
  refuse_overwriting(arguments.scenario, arguments.trace);
  refuse_overwriting(arguments.scenario, arguments.report);
  if (!arguments.trace.empty() && arguments.trace == arguments.report)
    throw input_error{"--trace and --report name the same file; choose two"};
  run_record record{header_of(described, mode),
                    &described,
                    {arguments.trace, arguments.trace_limit_mib << 20U},
                    arguments.report};
  run_options options{mode, record.observers()};
  catch_stop_signals();
  const auto judged = mode == run_mode::nodes
                          ? run_as_nodes(described, own_program(), options.observers,
                                         stop_requested, arguments.scenario.plugins.as_flags())
                          : run_with_progress(described, std::move(options));
  auto replay = "homonym run " + as_shell_words(arguments.scenario, described.plan.seed);
  if (mode != run_mode::simulated)
    replay += " --mode " + arguments.mode;
  if (arguments.assume_synchrony)
    replay += " --assume-synchrony " + shell_word(*arguments.assume_synchrony);
  return print_run_result(record.conclude(judged, replay), arguments.json);
}

exit_code print_run_result(const run_result& result, bool json) {
  print_result(json ? result_as_json(result) : result_as_text(result, colour_wanted()));
  return exit_code_for(result.judged.overall);
}

exit_code exit_code_for(verdict judged) {
  constexpr std::array codes{exit_code::success, exit_code::no_answer, exit_code::violated};
  return codes.at(static_cast<std::size_t>(judged));
}

} // namespace homonym
