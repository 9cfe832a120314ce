#include <algorithm>

#include <homonym/internal/actors/oracles/oracle.hpp>

namespace homonym {
namespace {

/// A script or a move may have chosen already.
detector_class class_to_choose(const world& plan, const oracle_plan& own, random_source& random) {
  for (const auto& line : own.script)
    if (const auto chosen = chosen_in(std::get<either_omega_output>(line.output)))
      return class_of(*chosen);
  for (const auto& move : plan.moves)
    if (const auto* either = std::get_if<either_omega_output>(&move.output))
      if (const auto chosen = chosen_in(*either))
        return class_of(*chosen);
  return random.chance(0.5) ? detector_class::a_omega : detector_class::h_omega;
}

} // namespace

oracle::oracle(const world& plan, const oracle_plan& own)
    : plan_(plan), own_(own),
      is_either_(plan.stack.at(own.layer)->gives_class(detector_class::either_omega)),
      class_(plan.stack.at(own.layer)->gives.front()),
      random_(hash_of(std::pair{plan.seed, own.layer})),
      longest_lag_(std::max(duration{1}, 2 * plan.network.delay.greatest)),
      listeners_(plan.processes.size()) {
  for (process_number process = 1; process <= plan.processes.size(); ++process)
    succession_.push_back(process);
  random_.shuffle(succession_);
  if (is_either_)
    class_ = class_to_choose(plan, own, random_);
  if (own.script.empty() && is_about_quorums(class_))
    grants_.emplace(plan, class_, own.stabilizes_at, random_);
}

oracle::turn oracle::take_turn(process_number process, duration now,
                               const process_list& not_crashed) {
  auto& listening = listeners_[process];
  const auto last_turn = std::exchange(listening.last_turn, now);
  turn taken;
  if (now >= own_.stabilizes_at) {
    taken.output = tell_truth(process, now, not_crashed);
  } else if (!own_.script.empty()) {
    taken = follow_script(process, now);
  } else {
    const bool only_grows = grants_ && class_ != detector_class::sigma;
    const bool is_undecided = is_either_ && !listening.output && random_.chance(0.5);
    if (!is_undecided &&
        (!only_grows || !listening.output || grants_->grants_between(process, last_turn, now)))
      taken.output = mislead(process, now, not_crashed);
    // Quick changes at first, when consensus is busy, and a few dozen in all however long it takes.
    const auto pause = random_.between(duration{1}, std::max(2 * longest_lag_, now / 2));
    taken.next = std::min(now + pause, own_.stabilizes_at);
  }
  if (is_either_ && taken.output && class_of(*taken.output) == class_)
    taken.output = as_either(*taken.output);
  listening.has_turn_coming = taken.next.has_value();
  if (taken.output == listening.output)
    taken.output.reset();
  else if (taken.output)
    listening.output = taken.output;
  return taken;
}

std::optional<duration> oracle::turn_after_crash(process_number process, duration now) {
  if (now < own_.stabilizes_at || std::exchange(listeners_[process].has_turn_coming, true))
    return std::nullopt;
  return now + random_.between(duration{1}, longest_lag_);
}

oracle::turn oracle::follow_script(process_number process, duration now) const {
  turn taken;
  auto next = own_.stabilizes_at;
  for (const auto& line : own_.script) {
    if (!line.processes.empty() && !std::ranges::binary_search(line.processes, process))
      continue;
    if (line.at <= now)
      taken.output = line.output;
    else
      next = std::min(next, line.at);
  }
  if (next != never)
    taken.next = next;
  return taken;
}

detector_output oracle::mislead(process_number process, duration now,
                                const process_list& not_crashed) {
  const std::uint64_t n = plan_.processes.size();
  // Rival leaders do the most harm, so each process is often told that it leads.
  const auto named = random_.chance(0.5) ? process : random_.pick(succession_);
  const auto& id = plan_.processes[named].id;
  switch (class_) {
  case detector_class::hp: {
    std::vector<identifier> trusted;
    for (auto count = random_.below(n + 2); count > 0; --count)
      trusted.push_back(plan_.processes[random_.pick(succession_)].id);
    return hp_output{multiset{std::move(trusted)}};
  }
  case detector_class::h_omega:
    return h_omega_output{id, random_.chance(0.5) ? 1 : random_.below(n + 2)};
  case detector_class::omega:
    return omega_output{id};
  case detector_class::a_omega:
    return a_omega_output{random_.chance(0.5)};
  case detector_class::ap:
    return ap_output{not_crashed.size() + random_.below(n + 2 - not_crashed.size())};
  case detector_class::xi: {
    auto order = succession_;
    random_.shuffle(order);
    order.resize(random_.between(1, n));
    return xi_output{ids_of(order)};
  }
  default:
    return quorums(process, now);
  }
}

detector_output oracle::tell_truth(process_number process, duration now,
                                   const process_list& not_crashed) {
  const auto lives = [&](process_number p) { return std::ranges::binary_search(not_crashed, p); };
  const auto leader = *std::ranges::find_if(succession_, lives);
  const auto& id = plan_.processes[leader].id;
  switch (class_) {
  case detector_class::hp:
    return hp_output{multiset{ids_of(not_crashed)}};
  case detector_class::h_omega:
    return h_omega_output{id,
                          static_cast<std::size_t>(std::ranges::count(ids_of(not_crashed), id))};
  case detector_class::omega:
    return omega_output{id};
  case detector_class::a_omega:
    return a_omega_output{process == leader};
  case detector_class::ap:
    return ap_output{not_crashed.size()};
  case detector_class::xi: {
    auto order = succession_;
    random_.shuffle(order);
    std::stable_partition(order.begin(), order.end(), lives);
    return xi_output{ids_of(order)};
  }
  default:
    grants_.value().grant_the_living(process, not_crashed);
    return quorums(process, now);
  }
}

detector_output oracle::quorums(process_number process, duration now) {
  if (class_ == detector_class::h_sigma)
    return grants_.value().h_sigma(process, now);
  if (class_ == detector_class::a_sigma)
    return grants_.value().a_sigma(process, now);
  return grants_.value().sigma(process, now, random_);
}

std::vector<identifier> oracle::ids_of(const process_list& processes) const {
  std::vector<identifier> ids;
  for (const auto process : processes)
    ids.push_back(plan_.processes[process].id);
  return ids;
}

} // namespace homonym
