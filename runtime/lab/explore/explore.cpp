#include <homonym/internal/runtime/base/durations.hpp>
#include <homonym/internal/runtime/lab/explore/explore.hpp>
#include <homonym/internal/runtime/lab/explore/in_parallel.hpp>
#include <homonym/internal/runtime/lab/explore/shrinking.hpp>
#include <homonym/internal/runtime/lab/explore/simplifications.hpp>
#include <homonym/internal/runtime/lab/explore/trial.hpp>
#include <homonym/internal/runtime/lab/explore/trouble.hpp>

namespace homonym {
namespace {

scenario mix_number(const scenario& base, std::uint64_t index) {
  return with_trouble(base, hash_of(std::pair{base.plan.seed, index}) >> 1U);
}

/// A run that has not settled gets ten times as long before it counts as stuck.
trial try_patiently(scenario mix) {
  auto run = try_scenario(mix);
  if (run.fault() == nullptr || run.fault()->status == verdict::violated)
    return run;
  mix.plan.until = std::min(longest_duration, 10 * mix.plan.until);
  return try_scenario(mix);
}

std::map<std::string, std::uint64_t> branches_of(const world& plan) {
  std::map<std::string, std::uint64_t> branches;
  for (const auto* layer : plan.stack)
    for (const auto name : layer->branches)
      branches[std::string{name}] = 0;
  // These belong to features that this scenario does not use.
  if (!plan.has_restarts())
    branches.erase("resume");
  if (std::ranges::all_of(plan.proposals, [](const auto& each) { return each.key.text.empty(); }))
    branches.erase("join");
  return branches;
}

/// Taking processes out of a failing run seldom keeps a rare schedule. Searching anew among a few
/// does, if the fault needs no more.
scenario with_few_processes(scenario base, scenario failing, const explore_options& options) {
  constexpr process_number few = 3;
  if (base.plan.processes.size() <= few || !options.shrink)
    return failing;
  while (base.plan.processes.size() > few)
    drop_process(base.plan, 0);
  const auto original = try_scenario(failing);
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

counterexample counterexample_from(const scenario& failing, const explore_options& options) {
  const std::function<bool()> interrupt = [&options] {
    return options.interrupt && options.interrupt(options.runs);
  };
  auto replay = options.shrink ? shrunk(failing, interrupt) : failing;
  const auto run = try_scenario(replay);
  return {std::move(replay), *run.fault(), run.deliveries};
}

exploration explore(const scenario& base, const explore_options& options) {
  exploration result{.branches = branches_of(base.plan)};
  bool has_failed = false;
  in_parallel(options.runs, options.jobs, [&](std::uint64_t index) {
    return [&, run = try_patiently(mix_number(base, index))] {
      ++result.runs;
      for (const auto& name : run.branches)
        ++result.branches[name];
      has_failed = run.fault() != nullptr;
      result.excused += !has_failed && run.judged.overall != verdict::holds ? 1 : 0;
      return !has_failed && !(options.interrupt && options.interrupt(result.runs));
    };
  });
  if (has_failed) {
    result.found = counterexample_from(
        with_few_processes(base, mix_number(base, result.runs - 1), options), options);
    result.overall = result.found->fault.status;
  } else if (result.runs < options.runs || result.excused > 0) {
    result.overall = verdict::inconclusive;
  }
  return result;
}

} // namespace homonym
