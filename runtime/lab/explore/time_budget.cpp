#include <cmath>

#include <homonym/internal/actors/router/settling.hpp>
#include <homonym/internal/runtime/base/durations.hpp>
#include <homonym/internal/runtime/lab/explore/time_budget.hpp>
#include <homonym/internal/runtime/lab/scenario/assumptions.hpp>

namespace homonym {
namespace {

duration capped_product(duration length, double times) {
  const auto product = static_cast<double>(length.count()) * times;
  return duration{std::llround(std::min(product, static_cast<double>(longest_duration.count())))};
}

} // namespace

duration ample_limit(world plan) {
  const auto& network = plan.network;
  auto hop = std::max(network.delay.greatest, duration{10});
  auto loss = network.loss;
  for (const auto& rule : plan.links) {
    if (rule.active.until == never) {
      hop = std::max(hop, rule.delay.value_or(delay_range{}).greatest);
      loss = std::max(loss, rule.loss.value_or(0));
    }
  }
  hop += plan.storage.sync_delay.greatest;
  if (network.timing == timing_model::synchronous)
    hop += network.step;
  // A request to resend and its answer must both get through.
  const auto tries = 1 / std::pow(1 - std::min(loss, 0.99), 2);
  auto room = std::max(400 * hop, capped_product(network.resend_after, 20 * tries));
  if (plan.has_timers())
    room += 100 * std::max(plan.settings.period, network.step);
  const auto slowest = std::ranges::max(plan.processes, {}, &process_plan::slowness_percent);
  room = capped_product(room, std::max(1.0, static_cast<double>(slowest.slowness_percent) / 100));
  // Nothing is owed then, and waiting for it would take most of the search's time.
  if (!assumptions_broken_by(plan).empty())
    room = std::min<duration>(
        room / 20, 20 * std::max({hop, plan.settings.period, network.step, network.resend_after}));
  plan.until = longest_duration;
  const auto calm_from = settling{plan}.calm_from();
  // A timeout that has grown with the faults may take several of its lengths to show all is well.
  return std::min(longest_duration, (plan.has_timers() ? 4 : 1) * calm_from + room);
}

duration patient_limit(const world& plan, duration asked) {
  return std::clamp(10 * ample_limit(plan), asked, longest_duration);
}

} // namespace homonym
