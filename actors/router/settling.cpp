#include <algorithm>

#include <homonym/internal/actors/router/settling.hpp>

namespace homonym {
namespace {

constexpr int rounds_of_quiet = 4;

} // namespace

settling::settling(const world& plan) : timers_(plan.processes.size()) {
  const auto wait_for = [&](duration moment) {
    if (moment <= plan.until)
      calm_from_ = std::max(calm_from_, moment);
  };
  // What is under way at the time limit is never past.
  const auto wait_out = [&](interval active, duration stragglers = {}) {
    wait_for(active.from);
    if (active.from <= plan.until && active.until != never)
      calm_from_ = std::max(calm_from_, active.until + stragglers);
  };
  const auto& network = plan.network;
  if (network.stabilizes_at > duration{})
    wait_out({{}, network.stabilizes_at}, network.early_delay.greatest);
  for (const auto& process : plan.processes)
    wait_for(process.start);
  for (const auto& crash : plan.crashes)
    wait_out({crash.at, crash.at + crash.down_for.value_or(duration{})});
  for (const auto& proposal : plan.proposals)
    wait_for(proposal.at);
  for (const auto& pause : plan.pauses)
    wait_out(pause.active);
  for (const auto& partition : plan.partitions)
    wait_out(partition.active);
  for (const auto& oracle : plan.oracles) {
    wait_out({{}, oracle.stabilizes_at});
    for (const auto& line : oracle.script)
      wait_for(line.at);
  }

  auto slowest = network.delay.greatest;
  for (const auto& rule : plan.links) {
    const auto delay = rule.delay.value_or(network.delay).greatest;
    wait_out(rule.active, delay);
    const bool slows_detectors = !rule.only_kind || !belongs_to_consensus(rule.only_kind->kind());
    if (rule.active.until == never && slows_detectors)
      slowest = std::max(slowest, delay);
  }
  const bool in_steps =
      network.timing == timing_model::synchronous || plan.needs_timing(timing_need::synchrony);
  least_quiet_ = rounds_of_quiet * (in_steps ? std::max(slowest, network.step) : slowest);
}

void settling::note_timer(process_number process, duration now, duration length) {
  auto& longest = timers_[process];
  if (length >= longest.length || now > longest.counts_until)
    longest = {length, now + 2 * length};
}

void settling::note_crash(process_number process, duration over_at) {
  timers_[process] = {};
  calm_from_ = std::max(calm_from_, over_at);
}

duration settling::quiet_needed() const {
  auto quiet = least_quiet_;
  for (const auto& timer : timers_)
    quiet = std::max(quiet, rounds_of_quiet * timer.length);
  return quiet;
}

} // namespace homonym
