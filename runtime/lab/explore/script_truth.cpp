#include <homonym/internal/runtime/lab/check/detector_checker.hpp>
#include <homonym/internal/runtime/lab/explore/script_truth.hpp>

namespace homonym {

bool has_binding_script(const world& plan) {
  return first_reliance_on_a_crash(plan) != never ||
         std::ranges::count(plan.oracles, never, &oracle_plan::stabilizes_at) > 0;
}

bool scripts_are_true(const world& plan, const std::set<process_number>& crashed) {
  per_process<identifier> ids;
  for (const auto& process : plan.processes)
    ids.push_back(process.id);
  ground_truth truth{ids};
  for (const auto process : crashed)
    truth.crash(process);
  return std::ranges::none_of(plan.oracles, [&](const oracle_plan& oracle) {
    if (oracle.stabilizes_at != never)
      return false;
    const auto checker = make_checker(plan.stack[oracle.layer]->gives.front(), truth);
    for (const auto& line : oracle.script)
      for (const auto process : line.processes.empty() ? truth.correct() : line.processes)
        checker->record(line.at, process, line.output);
    return checker->unmet().has_value();
  });
}

duration first_reliance_on_a_crash(const world& plan) {
  auto first = never;
  for (const auto& oracle : plan.oracles)
    for (const auto& line : oracle.script)
      if (const auto* count = std::get_if<ap_output>(&line.output);
          count != nullptr && count->anap < plan.processes.size())
        first = std::min(first, line.at);
  return first;
}

} // namespace homonym
