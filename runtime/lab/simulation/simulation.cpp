#include <homonym/internal/actors/router/router_actor.hpp>
#include <homonym/internal/runtime/base/errors.hpp>
#include <homonym/internal/runtime/lab/scenario/assumptions.hpp>
#include <homonym/internal/runtime/lab/simulation/simulation.hpp>

namespace homonym {
namespace {

/// Passes each event to the judge and the observers, and lets the judge end the run.
class run_supervisor final : public supervisor {
public:
  run_supervisor(judge& checkers, const run_options& options)
      : judge_(checkers), options_(options) {}

  void observe(const event& happened) override {
    const bool traffic = happened.is_traffic();
    if (!traffic)
      judge_.observe(happened);
    for (auto* each : options_.observers)
      if (!traffic || each->wants_traffic())
        each->observe(happened);
  }

  bool wants_traffic() const override {
    return std::ranges::any_of(options_.observers, &observer::wants_traffic);
  }

  bool settled_since(duration moment) const override { return judge_.settled_since(moment); }

  bool interrupted(duration now, std::uint64_t deliveries) override {
    return options_.interrupt && options_.interrupt(now, deliveries);
  }

  void clock_moves(const move_plan& move) override {
    if (options_.clock_moves)
      options_.clock_moves(move);
  }

  held_back* stops_after_moves() const override { return options_.stops_after_moves; }

private:
  judge& judge_;
  const run_options& options_;
};

} // namespace

run_header header_of(const scenario& described, run_mode mode) {
  const auto& plan = described.plan;
  run_header header{
      .title = described.title,
      .seed = plan.seed,
      .mode = std::string{mode_names.at(static_cast<std::size_t>(mode))},
      .variant = std::string{variant_names.at(static_cast<std::size_t>(plan.settings.variant))},
      .consensus = std::string{plan.consensus() != nullptr ? plan.consensus()->name : "none"},
  };
  for (const auto* layer : plan.stack)
    if (layer != plan.consensus())
      header.detectors.push_back({std::string{layer->name}, layer->gives});
  for (const auto& process : plan.processes)
    header.ids.push_back(process.id);
  return header;
}

void require_no_moves(const world& plan, run_mode mode) {
  if (mode != run_mode::simulated && !plan.moves.empty())
    throw input_error{
        "moves take no time, so a scenario that has them runs only in simulated mode"};
}

judgement run_scenario(const scenario& described, const run_options& options) {
  if (options.mode == run_mode::nodes)
    throw std::invalid_argument{"nodes mode needs the homonym command"};
  const auto& plan = described.plan;
  require_no_moves(plan, options.mode);
  judge checkers{header_of(described, options.mode)};
  run_supervisor watcher{checkers, options};
  for (const auto& broken : assumptions_broken_by(plan))
    watcher.observe({{}, 0, broken});
  const auto ended = options.mode == run_mode::simulated ? run_in_virtual_time(plan, watcher)
                                                         : run_in_real_time(plan, watcher);
  for (const auto& broken : assumptions_broken_by_crashes(plan, checkers.truth().correct()))
    watcher.observe({ended.time, 0, broken});
  watcher.observe(ended);
  return checkers.conclude();
}

} // namespace homonym
