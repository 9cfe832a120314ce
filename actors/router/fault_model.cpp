#include <algorithm>

#include <homonym/internal/actors/router/fault_model.hpp>

namespace homonym {
namespace {

bool selects(const process_list& chosen, process_number process) {
  return chosen.empty() || std::ranges::binary_search(chosen, process);
}

bool selects(const link_rule& rule, const packet& sent) {
  const auto* numbered = std::get_if<numbered_message>(&sent);
  if (numbered == nullptr)
    return !rule.only_kind && !rule.only_round;
  return (!rule.only_kind || rule.only_kind->selects(numbered->body)) &&
         (!rule.only_round || rule.only_round == round_of(numbered->body));
}

} // namespace

fault_model::fault_model(const world& plan, std::uint64_t seed)
    : plan_(plan), random_(seed), pauses_(plan.processes.size()),
      broadcast_crashes_(plan.processes.size()) {
  for (const auto& partition : plan.partitions) {
    per_process<std::size_t> side(plan.processes.size());
    for (std::size_t group = 0; group < partition.groups.size(); ++group)
      for (const auto process : partition.groups[group])
        side[process] = group;
    cuts_.push_back({&partition, std::move(side)});
  }
  for (const auto& pause : plan.pauses)
    pauses_[pause.process].push_back(pause.active);
  for (auto& pauses : pauses_)
    std::ranges::sort(pauses, {}, &interval::from);
  for (const auto& crash : plan.crashes)
    if (crash.during)
      broadcast_crashes_[crash.process].push_back(&crash);
}

fault_model::departure fault_model::depart(process_number from, const packet& sent,
                                           duration now) const {
  departure leaving{from, now};
  for (const auto& rule : plan_.links)
    if (rule.active.contains(now) && selects(rule.from, from) && selects(rule, sent))
      leaving.rules.push_back(&rule);
  return leaving;
}

void fault_model::carry(const departure& leaving, process_number to,
                        std::vector<arrival>& arrivals) {
  const auto& network = plan_.network;
  const bool early = leaving.at < network.stabilizes_at;
  auto delay = early ? network.early_delay : network.delay;
  auto loss = early ? std::max(network.early_loss, network.loss) : network.loss;
  std::optional<duration> again_after;
  for (const auto* rule : leaving.rules) {
    if (selects(rule->to, to)) {
      delay = rule->delay.value_or(delay);
      loss = rule->loss.value_or(loss);
      again_after = rule->again_after;
    }
  }
  if (!leaving.never_lost && random_.chance(loss))
    return;
  const auto arrive = [&](duration at) {
    if (cuts_.empty() || !is_cut(leaving.from, to, leaving.at, at))
      arrivals.push_back({awake_at(to, at), static_cast<std::uint32_t>(random_.next()), to});
  };
  const auto first = draw_arrival(leaving, delay);
  arrive(first);
  if (again_after)
    arrive(first + *again_after);
  else if (random_.chance(network.duplicate))
    arrive(draw_arrival(leaving, delay));
}

duration fault_model::draw_arrival(const departure& leaving, delay_range delay) {
  auto taken = stretch(leaving.from, random_.between(delay.least, delay.greatest));
  const auto& network = plan_.network;
  if (network.timing == timing_model::asynchronous)
    while (taken < plan_.until && random_.chance(0.25))
      taken *= 2;
  const auto arrives = leaving.at + taken;
  if (network.timing != timing_model::synchronous)
    return arrives;
  return (arrives + network.step - duration{1}) / network.step * network.step;
}

duration fault_model::stretch(process_number process, duration length) const {
  // Some time must pass, or an exchange of messages could keep the clock still for ever.
  return std::max(duration{1}, length * plan_.processes[process].slowness_percent / 100);
}

bool fault_model::is_cut(process_number from, process_number to, duration sent,
                         duration arrives) const {
  return std::ranges::any_of(cuts_, [&](const cut& each) {
    const auto& [groups, one_way, active] = *each.plan;
    return (active.contains(sent) || active.contains(arrives)) &&
           each.side[from] != each.side[to] && (!one_way || each.side[from] == 0);
  });
}

duration fault_model::awake_at(process_number process, duration wanted) const {
  for (const auto& pause : pauses_[process])
    if (pause.contains(wanted))
      wanted = pause.until;
  return wanted;
}

const crash_plan* fault_model::take_crash_during(process_number process, const message& sent,
                                                 duration now) {
  auto& planned = broadcast_crashes_[process];
  for (const auto* crash : planned) {
    if (crash->during.value().selects(sent) && now >= crash->at &&
        round_of(sent).value_or(0) >= crash->round) {
      std::erase(planned, crash);
      return crash;
    }
  }
  return nullptr;
}

process_list fault_model::reached_by(const crash_plan& crash) {
  if (crash.reaches)
    return *crash.reaches;
  process_list reached;
  for (process_number process = 1; process <= plan_.processes.size(); ++process)
    if (process != crash.process && random_.chance(0.5))
      reached.push_back(process);
  return reached;
}

} // namespace homonym
