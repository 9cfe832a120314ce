#include <filesystem>

#include <fmt/format.h>

#include <homonym/internal/runtime/base/durations.hpp>
#include <homonym/internal/runtime/base/phrases.hpp>
#include <homonym/internal/runtime/base/table.hpp>
#include <homonym/internal/runtime/base/text_file.hpp>
#include <homonym/internal/runtime/cli/scenario_source.hpp>
#include <homonym/internal/runtime/cli/terminal.hpp>
#include <homonym/internal/runtime/lab/sweep/sweep_forms.hpp>
#include <homonym/internal/runtime/lab/trace/json_form.hpp>
#include <homonym/simulation.hpp>

namespace homonym {
namespace {

std::string output_path(const search_arguments& arguments, std::string_view name) {
  auto path = (std::filesystem::path{arguments.out} / name).lexically_normal().string();
  refuse_overwriting(arguments.scenario, path);
  std::error_code error;
  std::filesystem::create_directories(arguments.out, error);
  if (error)
    throw environment_error{
        fmt::format("cannot make {}: {}", printable(arguments.out, 200), error.message())};
  return path;
}

/// What a search has to say, in both forms.
struct search_result {
  verdict overall;
  json object;
  std::string text;
  std::optional<counterexample> found;
  std::string property;
  std::string caveat; ///< Goes on the line of the verdict.
};

/// A mix breaks an assumption in only one way: it duplicates messages if nothing filters them.
std::string assumptions_as_text(const std::map<std::string, std::string>& broken,
                                const scenario& base) {
  std::string text;
  bool is_own_doing = false;
  for (const auto& [name, detail] : broken) {
    text += fmt::format("Broken assumption {}: {}\n", name, detail);
    is_own_doing =
        is_own_doing || (detail.find("duplicated") != detail.npos && !base.plan.repeats_messages());
  }
  return text + (is_own_doing ? "explore duplicated those messages itself, as it does whenever "
                                "network.reliable is false.\n"
                              : "");
}

json assumptions_as_json(const std::map<std::string, std::string>& broken) {
  auto listed = json::array();
  for (const auto& [name, detail] : broken)
    listed.push_back({{"name", name}, {"detail", detail}});
  return listed;
}

search_result explore_at_random(const scenario& base, const search_arguments& arguments) {
  progress_line progress;
  explore_options options{
      .runs = arguments.runs.value_or(10'000), .jobs = arguments.jobs, .reach = arguments.reach};
  options.interrupt = [&](std::uint64_t runs) {
    return progress.show_bar(runs, options.runs, "run");
  };
  auto explored = explore(base, options);
  std::vector<table_row> reached;
  std::vector<std::string> missed;
  for (const auto& [name, runs] : explored.branches) {
    if (runs == 0)
      missed.push_back(name);
    else
      reached.push_back({name, counted(runs, "run")});
  }
  auto text = fmt::format("{} from seed {}\n", counted(explored.runs, "run"), base.plan.seed);
  if (!explored.branches.empty())
    text += fmt::format("\nBranches reached\n{}Never reached: {}\n", format_table(reached),
                        missed.empty() ? "none" : fmt::format("{}", fmt::join(missed, ", ")));
  if (explored.excused > 0)
    text +=
        fmt::format("\n{} did not settle, having broken an assumption\n{}",
                    counted(explored.excused, "run"), assumptions_as_text(explored.excuses, base));
  std::string caveat;
  if (explored.is_reached)
    caveat = ", and " + explored.property + " is reached";
  else if (explored.property.empty() && stop_requested())
    caveat = ", since it was interrupted";
  else if (explored.property.empty() && !options.reach.empty())
    caveat = ", since no run reached " + printable(options.reach, 64);
  else if (!explored.never_true.empty())
    caveat = fmt::format(", since no run made {} true", fmt::join(explored.never_true, " or "));
  return {explored.overall,
          {{"runs", explored.runs},
           {"excused", explored.excused},
           {"broken_assumptions", assumptions_as_json(explored.excuses)},
           {"branches", explored.branches},
           {"never_reached", missed}},
          text,
          std::move(explored.found),
          explored.property,
          caveat};
}

search_result explore_everything(const scenario& base, const search_arguments& arguments) {
  progress_line progress;
  std::uint64_t calls = 0;
  auto searched = search_exhaustively(
      base, {arguments.rounds, arguments.most_states, [&](std::uint64_t states) {
               return ++calls % 64 == 0 &&
                      progress.show_bar(states, arguments.most_states, "state");
             }});
  const bool is_violated = searched.overall == verdict::violated;
  const auto text =
      fmt::format("{}; {}\n  {}\nBranches reached: {}\n", counted(searched.states, "state"),
                  searched.is_complete ? "the search is complete. It covers:"
                  : is_violated        ? "the search stopped at a violation. It was of:"
                                       : "the search stopped early, and so does NOT cover:",
                  fmt::join(searched.covered, "\n  "), fmt::join(searched.branches, ", "));
  json object{{"runs", 0},
              {"states", searched.states},
              {"complete", searched.is_complete},
              {"rounds", arguments.rounds},
              {"scope", searched.covered},
              {"not_searched", searched.not_searched},
              {"branches", searched.branches}};
  if (!searched.reason.empty())
    object["reason"] = searched.reason;
  const auto caveat = fmt::format("{}. Not searched: {}.",
                                  searched.reason.empty() ? "" : ", since " + searched.reason,
                                  fmt::join(searched.not_searched, "; "));
  return {searched.overall,          std::move(object), text,
          std::move(searched.found), searched.property, is_violated ? "" : caveat};
}

} // namespace

exit_code explore_command(const search_arguments& arguments) {
  const auto base = scenario_from(arguments.scenario);
  const auto path = output_path(arguments, "counterexample.toml");
  const auto report = output_path(arguments, "counterexample.html");
  catch_stop_signals();
  auto result = arguments.exhaustive ? explore_everything(base, arguments)
                                     : explore_at_random(base, arguments);
  json object{{"verdict", name_of(result.overall)}, {"seed", base.plan.seed}};
  object.update(result.object);
  const bool is_reached = !arguments.reach.empty() && result.property == arguments.reach;
  if (!arguments.reach.empty())
    object["reached"] = is_reached;
  const bool is_outside = result.found && !is_reached && !result.found->broken_assumptions.empty();
  result.text += fmt::format("\nVerdict: {}{}\n", name_of(result.overall),
                             is_outside ? ", in a run that breaks an assumption" : result.caveat);
  if (result.found) {
    const auto& [replay, fault, deliveries, broken] = *result.found;
    const auto& reason = fault.why.value().reason;
    write_file(path, fmt::format("# {} is {}: {}\n\n{}", fault.property,
                                 is_reached ? "reached" : name_of(fault.status), reason,
                                 to_toml(replay)));
    simulate(replay, {.report = report});
    object.update({{"property", fault.property},
                   {"reason", reason},
                   {"counterexample", path},
                   {"report", report},
                   {"processes", replay.plan.processes.size()},
                   {"deliveries", deliveries},
                   {"broken_assumptions", assumptions_as_json(broken)}});
    result.text += fmt::format(
        "{}{}: {}\n{}Shrunk to {} and {}.\nReplay: homonym run {}\nReport: {}\n", fault.property,
        fault.status == verdict::violated || arguments.exhaustive
            ? ""
            : ", long after all faults had healed",
        reason, assumptions_as_text(broken, base),
        counted(replay.plan.processes.size(), "process", "processes"),
        counted(deliveries, "delivery", "deliveries"),
        shell_word(path) + arguments.scenario.plugins.as_shell_words(), printable(report, 200));
  } else if (!result.property.empty()) {
    object.update({{"property", result.property}, {"counterexample", nullptr}});
    result.text += result.property + (is_reached ? " is reached" : " fails") +
                   ", but no scenario file replays that.\n";
  }
  print_result(arguments.json ? object.dump(-1, ' ', false, json::error_handler_t::replace) + '\n'
                              : result.text);
  return exit_code_for(result.overall);
}

exit_code sweep_command(const search_arguments& arguments) {
  std::string title;
  const auto make = [&](const auto& settings) {
    auto made = scenario_from(arguments.scenario, settings);
    title = made.title;
    return made;
  };
  std::vector<sweep_axis> axes;
  for (const auto& text : arguments.vary)
    axes.push_back(sweep_axis::parse(text));
  const auto csv = output_path(arguments, "sweep.csv");
  const auto plots = output_path(arguments, "sweep.svg");
  catch_stop_signals();
  const auto rows = [&] {
    progress_line progress;
    return sweep(make, axes, arguments.runs.value_or(20), arguments.jobs,
                 [&](std::uint64_t done, std::uint64_t total) {
                   return progress.show_bar(done, total, "run");
                 });
  }();
  write_file(csv, sweep_as_csv(axes, rows, arguments.settling));
  write_file(plots, sweep_as_svg(title, axes, rows));
  auto worst = stop_requested() ? verdict::inconclusive : verdict::holds;
  for (const auto& row : rows)
    worst = std::max(worst, row.overall);
  const json object{
      {"verdict", name_of(worst)}, {"runs", rows.size()}, {"csv", csv}, {"plots", plots}};
  print_result(arguments.json ? object.dump(-1, ' ', false, json::error_handler_t::replace) + '\n'
                              : fmt::format("Medians{}\n{}\nVerdict: {} ({})\nWrote {} and {}\n",
                                            std::ranges::any_of(rows, &sweep_row::has_consensus)
                                                ? ", up to the last decision"
                                                : "",
                                            sweep_as_table(axes, rows), name_of(worst),
                                            counted(rows.size(), "run"), printable(csv, 200),
                                            printable(plots, 200)));
  return exit_code_for(worst);
}

} // namespace homonym
