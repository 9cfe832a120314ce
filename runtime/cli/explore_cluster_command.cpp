#include <fmt/format.h>

#include <homonym/internal/runtime/base/durations.hpp>
#include <homonym/internal/runtime/base/errors.hpp>
#include <homonym/internal/runtime/base/phrases.hpp>
#include <homonym/internal/runtime/base/table.hpp>
#include <homonym/internal/runtime/cli/commands.hpp>
#include <homonym/internal/runtime/cli/terminal.hpp>
#include <homonym/internal/runtime/lab/trace/json_form.hpp>
#include <homonym/internal/runtime/trials/simulated_cluster/explore_cluster.hpp>
#include <homonym/internal/runtime/trials/simulated_cluster/fault_words.hpp>

namespace homonym {
namespace {

trial_terms terms_in(const cluster_search_arguments& arguments) {
  trial_terms terms{arguments.size,
                    arguments.disk == "forgetful" ? disk_model::forgetful : disk_model::honest};
  for (const auto& name : arguments.without) {
    const auto* known = std::ranges::find(fault_names, name);
    if (known == fault_names.end())
      throw input_error{fmt::format("--without: there is no fault {}; {}", in_quotes(name),
                                    suggest(name, fault_names))};
    terms.without.push_back(static_cast<fault_kind>(known - fault_names.begin()));
  }
  return terms;
}

std::string replay_command(const cluster_search_arguments& arguments, std::uint64_t seed) {
  return fmt::format("homonym explore-cluster --size {}{}{}{} --seed {} --runs 1", arguments.size,
                     arguments.disk == "honest" ? "" : " --disk " + arguments.disk,
                     arguments.without.empty() ? "" : " --without ",
                     fmt::join(arguments.without, ","), seed);
}

/// Adds what the runs went through to both forms.
void add_coverage(const cluster_exploration& found, const trial_terms& terms, json& object,
                  std::string& text) {
  std::vector<std::string_view> missed;
  std::vector<table_row> faults;
  for (std::size_t kind = 0; kind < fault_names.size(); ++kind) {
    const std::string name{fault_names.at(kind)};
    object["faults"][name] = found.faults.at(kind);
    if (found.faults.at(kind) > 0)
      faults.push_back({name, counted(found.faults.at(kind), "time")});
    else if (std::ranges::count(terms.without, static_cast<fault_kind>(kind)) == 0)
      missed.push_back(fault_names.at(kind));
  }
  std::vector<table_row> reached;
  for (const auto& [name, runs] : found.situations) {
    object["reached"][std::string{name}] = runs;
    if (runs > 0)
      reached.push_back({std::string{name}, counted(runs, "run")});
    else
      missed.push_back(name);
  }
  object["never_reached"] = missed;
  if (!found.told)
    text += fmt::format("\nFaults\n{}\nReached\n{}Never reached: {}\n", format_table(faults),
                        format_table(reached),
                        missed.empty() ? "none" : fmt::format("{}", fmt::join(missed, ", ")));
}

void add_story(const told_run& run, json& object, std::string& text) {
  object["seed"] = run.plan.seed;
  object["story"] = json::array();
  std::vector<table_row> rows;
  for (const auto& [at, line] : run.result.story) {
    rows.push_back({rounded_duration(at), line});
    object["story"].push_back({{"time_ms", in_milliseconds(at)}, {"text", line}});
  }
  text += fmt::format("\nSeed {}{}\n{}.\n{}", run.plan.seed,
                      run.result.breach ? ", with only the faults and requests that matter" : "",
                      describe_cluster(run.plan), format_table(rows));
}

} // namespace

exit_code explore_cluster_command(const cluster_search_arguments& arguments) {
  const cluster_search wanted{terms_in(arguments), arguments.seed, arguments.runs, arguments.jobs};
  catch_stop_signals();
  const auto found = [search = wanted]() mutable {
    progress_line progress;
    search.interrupt = [&](std::uint64_t runs) {
      return progress.show_bar(runs, search.runs, "run");
    };
    return explore_cluster(search);
  }();
  const auto* breach = found.breach();
  const auto overall = breach != nullptr          ? verdict::violated
                       : found.runs < wanted.runs ? verdict::inconclusive
                                                  : verdict::holds;
  const auto seconds = std::chrono::floor<std::chrono::seconds>(found.simulated).count();
  json object{{"verdict", name_of(overall)}, {"runs", found.runs}, {"simulated_s", seconds}};
  auto text =
      fmt::format("{} of {} from seed {}, over {} simulated seconds\n", counted(found.runs, "run"),
                  counted(arguments.size, "voter"), wanted.seed, seconds);
  add_coverage(found, wanted.terms, object, text);
  if (found.told)
    add_story(*found.told, object, text);
  text += fmt::format("\nVerdict: {}\n", name_of(overall));
  if (breach != nullptr) {
    object.update({{"property", breach->property}, {"reason", breach->reason}});
    text += fmt::format("  {}: {}\nTo replay it: {}\n", breach->property, breach->reason,
                        replay_command(arguments, found.told->plan.seed));
  }
  print_result(arguments.json ? object.dump() + '\n' : text);
  return exit_code_for(overall);
}

} // namespace homonym
