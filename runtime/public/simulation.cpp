#include <homonym/internal/runtime/lab/report/run_record.hpp>
#include <homonym/internal/runtime/lab/simulation/simulation.hpp>
#include <homonym/simulation.hpp>

namespace homonym {

simulation_result simulate(scenario described, const simulation_options& options) {
  described.plan.seed = options.seed.value_or(described.plan.seed);
  run_record record{
      header_of(described, run_mode::simulated), &described, {options.trace}, options.report};
  const auto judged = run_scenario(described, {.observers = record.observers()});
  const auto result = record.conclude(judged, "");
  return {judged.overall, judged.findings, result_as_text(result, false), result_as_json(result)};
}

} // namespace homonym
