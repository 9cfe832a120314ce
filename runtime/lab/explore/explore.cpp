#include <homonym/internal/runtime/base/errors.hpp>
#include <homonym/internal/runtime/base/phrases.hpp>
#include <homonym/internal/runtime/lab/explore/explore.hpp>
#include <homonym/internal/runtime/lab/explore/in_parallel.hpp>
#include <homonym/internal/runtime/lab/explore/shrinking.hpp>
#include <homonym/internal/runtime/lab/explore/simplifications.hpp>
#include <homonym/internal/runtime/lab/explore/time_budget.hpp>
#include <homonym/internal/runtime/lab/explore/trial.hpp>
#include <homonym/internal/runtime/lab/explore/trouble.hpp>

namespace homonym {
namespace {

scenario mix_number(const scenario& base, std::uint64_t index) {
  return with_trouble(base, hash_of(std::pair{base.plan.seed, index}) >> 1U);
}

/// A run that has not settled is given longer before it counts as stuck. `mix` keeps that limit.
trial try_patiently(scenario& mix, const scenario& base) {
  auto run = try_scenario(mix);
  if (run.fault() == nullptr || run.fault()->status == verdict::violated)
    return run;
  mix.plan.until = patient_limit(mix.plan, base.plan.until);
  return try_scenario(mix);
}

std::map<std::string, std::uint64_t> branches_of(const world& plan) {
  std::map<std::string, std::uint64_t> branches;
  for (const auto* layer : plan.stack)
    for (const auto name : layer->branches)
      branches[std::string{name}] = 0;
  for (const auto& each : own_properties())
    if (each.kind == property_kind::sometimes)
      branches[each.name] = 0;
  // These belong to features that this scenario does not use.
  if (!plan.has_restarts())
    branches.erase("resume");
  if (std::ranges::all_of(plan.proposals, [](const auto& each) { return each.key.text.empty(); }))
    branches.erase("join");
  return branches;
}

/// A plug-in need not list its branches, so with one of those any name may be right.
void require_branch(const std::string& name, const world& plan) {
  const auto is_sought = [&name](const own_property& each) {
    return each.name == name && each.kind == property_kind::sometimes;
  };
  // A violation of that property would be reported as having reached it.
  if (is_taken_by_a_property(name) && std::ranges::none_of(own_properties(), is_sought))
    throw input_error{"--reach takes a branch or a \"sometimes\" property, and " + in_quotes(name) +
                      " is neither; to search for a violation, leave --reach out"};
  const auto branches = branches_of(plan);
  if (name.empty() || branches.contains(name) ||
      std::ranges::any_of(plan.stack, &catalog_entry::is_plugged_in))
    return;
  std::vector<std::string_view> known;
  for (const auto& [each, runs] : branches)
    known.push_back(each);
  throw input_error{"--reach: nothing here has a branch " + in_quotes(name) +
                    (known.empty() ? "" : "; " + suggest(name, known))};
}

/// Taking processes out of a failing run seldom keeps a rare schedule. Searching anew among a few
/// does, if the fault needs no more.
scenario with_few_processes(scenario base, scenario failing, const explore_options& options) {
  constexpr process_number few = 3;
  if (base.plan.processes.size() <= few || !base.plan.moves.empty() || !options.shrink)
    return failing;
  while (base.plan.processes.size() > few)
    drop_process(base.plan, 0);
  const auto original = try_scenario(failing);
  // Each run that is stuck for another reason would take long.
  if (original.fault()->status != verdict::violated)
    return failing;
  in_parallel(10'000, options.jobs, [&](std::uint64_t index) {
    auto mix = mix_number(base, index);
    const bool alike = try_scenario(mix).fails_like(original);
    return [&, alike, mix = std::move(mix)] {
      if (alike)
        failing = mix;
      return !alike && !(options.interrupt && options.interrupt(options.runs));
    };
  });
  return failing;
}

} // namespace

std::optional<counterexample> counterexample_from(const scenario& failing,
                                                  const explore_options& options) {
  const std::function<bool()> interrupt = [&options] {
    return options.interrupt && options.interrupt(options.runs);
  };
  const auto original = try_scenario(failing);
  for (const auto& candidate : {options.shrink ? shrunk(failing, interrupt) : failing, failing}) {
    auto replay = through_its_file(candidate);
    if (!replay)
      continue;
    if (const auto run = try_scenario(*replay); run.fails_like(original))
      return counterexample{std::move(*replay), *run.fault(), run.deliveries,
                            run.broken_assumptions};
  }
  return std::nullopt;
}

exploration explore(const scenario& written, const explore_options& options) {
  require_branch(options.reach, written.plan);
  auto base = written;
  base.sought = options.reach;
  exploration result{.branches = branches_of(base.plan)};
  std::optional<scenario> failing;
  const auto count = [&](const scenario& tried, const trial& run) {
    ++result.runs;
    for (const auto& name : run.branches)
      ++result.branches[name];
    if (const auto* fault = run.fault()) {
      failing = tried;
      result.overall = fault->status;
      result.property = fault->property;
    } else if (run.judged.overall != verdict::holds && !run.broken_assumptions.empty()) {
      ++result.excused;
      result.excuses.insert(run.broken_assumptions.begin(), run.broken_assumptions.end());
    }
    return !failing && !(options.interrupt && options.interrupt(result.runs));
  };
  // Any mix would upset a schedule that has been written to show a fault.
  const auto is_interrupted = [&options] { return options.interrupt && options.interrupt(0); };
  if (const auto run = try_scenario(base, keep::no_events, is_interrupted);
      run.judged.first_violation() != nullptr) {
    count(base, run);
  } else {
    in_parallel(options.runs, options.jobs, [&](std::uint64_t index) {
      auto mix = mix_number(base, index);
      auto tried = try_patiently(mix, base);
      return [&count, mix = std::move(mix), tried = std::move(tried)] { return count(mix, tried); };
    });
    // The run as written may last longer than any mix, and so reach what none of them does.
    for (const auto& name : run.branches)
      result.branches[name] = std::max<std::uint64_t>(result.branches[name], 1);
  }
  if (failing) {
    result.found = counterexample_from(with_few_processes(base, *failing, options), options);
    result.is_reached = result.property == options.reach;
    result.overall = result.is_reached ? verdict::holds : result.overall;
    return result;
  }
  for (const auto& each : own_properties())
    if (each.kind == property_kind::sometimes && result.branches[each.name] == 0)
      result.never_true.push_back(each.name);
  if (result.runs < options.runs || result.excused > 0 || !result.never_true.empty() ||
      !options.reach.empty())
    result.overall = verdict::inconclusive;
  return result;
}

} // namespace homonym
