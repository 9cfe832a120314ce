#include <homonym/internal/runtime/trials/simulated_cluster/plan_drawing.hpp>

namespace homonym {

using namespace std::chrono_literals;

void plan_drawing::draw_faults() {
  // A few kinds at a time, since with all of them nothing would ever get far.
  std::vector<fault_kind> mix;
  for (auto kinds = random_.between(1, 5); kinds > 0; --kinds)
    mix.push_back(static_cast<fault_kind>(
        random_.below(static_cast<std::uint64_t>(fault_kind::surplus_starter))));
  if (plan_.machines.size() > plan_.size && random_.chance(0.3))
    mix.push_back(one_of<fault_kind>({fault_kind::handover, fault_kind::replacement}));
  for (auto faults = random_.between(1, 10); faults > 0; --faults)
    draw_fault(random_.pick(mix));
}

/// Trouble comes in clusters, as it does in life.
duration plan_drawing::any_moment() {
  auto moment = random_.between(random_.chance(0.1) ? 0ms : 600ms, cluster_plan::heals_at - 100ms);
  if (!moments_.empty() && random_.chance(0.5)) {
    const auto spread = one_of<duration>({2 * plan_.usual_sync + 4 * plan_.usual_delay, 300ms});
    moment = random_.pick(moments_);
    moment += random_.between(-spread / 2, spread);
  }
  return moments_.emplace_back(std::clamp<duration>(moment, 0ms, cluster_plan::heals_at - 1ms));
}

template <class Chosen>
std::vector<directed_link> plan_drawing::links_where(Chosen is_chosen, bool both_ways) {
  std::vector<directed_link> links;
  for (machine_index from = 0; from < plan_.machines.size(); ++from) {
    for (machine_index to = both_ways ? from : 0; to < plan_.machines.size(); ++to) {
      if (from == to || !is_chosen(from, to))
        continue;
      links.push_back({from, to});
      if (both_ways)
        links.push_back({to, from});
    }
  }
  return links;
}

std::vector<directed_link> plan_drawing::draw_links(fault_kind kind) {
  std::vector<bool> side;
  while (side.size() < plan_.machines.size())
    side.push_back(random_.chance(0.3));
  side[any_machine()] = true;
  const auto share = one_of<double>({0.3, 0.5});
  if (kind == fault_kind::partial_partition && random_.chance(0.5)) {
    // Two sides, and a few links that still join them.
    return links_where(
        [&](auto from, auto to) { return side[from] != side[to] && random_.chance(0.8); }, true);
  }
  if (kind == fault_kind::partition)
    return links_where([&](auto from, auto to) { return side[from] != side[to]; }, true);
  if (kind == fault_kind::one_way_partition) {
    const bool is_mute = random_.chance(0.5);
    return links_where(
        [&](auto from, auto to) { return side[from] == is_mute && side[to] != is_mute; }, false);
  }
  return links_where([&](auto, auto) { return random_.chance(share); },
                     kind == fault_kind::partial_partition);
}

std::int64_t plan_drawing::draw_amount(fault_kind kind) {
  switch (kind) {
  case fault_kind::delay:
    return one_of<std::int64_t>({5'000, 30'000, 150'000, 700'000});
  case fault_kind::narrow_link:
    return one_of<std::int64_t>({250'000, 2'500'000});
  case fault_kind::slow_disk:
    return one_of<std::int64_t>({20'000, 50'000, 400'000});
  case fault_kind::clock_drift:
    return random_.between(-50ms, 50ms).count();
  case fault_kind::clock_step:
    return random_.between(-duration{1h}, 1h).count();
  default:
    return 0;
  }
}

std::string plan_drawing::other_id_for(machine_index renamed) {
  std::vector<std::string> others{"z"};
  for (const auto& machine : plan_.machines)
    if (machine.id != plan_.machines[renamed].id)
      others.push_back(machine.id);
  return random_.pick(others);
}

void plan_drawing::draw_fault(fault_kind kind) {
  if (stops_the_node(kind) && !plan_.has_directories)
    kind = fault_kind::wipe;
  // A rollout may take all that are left, but only while no other directory is lost.
  if (kind == fault_kind::replacement && wipes_left_ > 0 && wipes_left_ == most_wipes_) {
    has_rollout_ = true;
    wipes_left_ = 0;
  }
  if (!allows(kind) || (kind == fault_kind::replacement && !has_rollout_) ||
      (kind == fault_kind::wipe && wipes_left_ == 0))
    return;
  wipes_left_ -= kind == fault_kind::wipe ? 1 : 0;
  planned_fault fault{kind, any_moment()};
  const auto longest = one_of<duration>({50ms, 500ms, 3s});
  if (!random_.chance(
          kind == fault_kind::new_id || kind == fault_kind::replacement ? 0 : share_that_lasts_))
    fault.until = fault.at + random_.between(1ms, longest);
  fault.amount = draw_amount(kind);
  if (kind <= fault_kind::partial_partition)
    fault.links = draw_links(kind);
  else
    fault.machines = {any_machine()};
  if (stops_the_node(kind) && kind != fault_kind::wipe && kind != fault_kind::replacement &&
      random_.chance(0.5))
    for (machine_index other = 0; other < plan_.machines.size(); ++other)
      if (other != fault.machines.front() && random_.chance(0.7))
        fault.machines.push_back(other);
  if (kind == fault_kind::new_id)
    fault.id = other_id_for(fault.machines.front());
  fault.awaits_write = (stops_the_node(kind) || kind == fault_kind::pause) && random_.chance(0.6);
  if (fault.awaits_write && random_.chance(0.7)) {
    auto text = next_value(0);
    plan_.requests.push_back({fault.at, fault.machines.front(), "k" + text, text});
  }
  if (!fault.links.empty() || !fault.machines.empty())
    plan_.faults.push_back(std::move(fault));
}

} // namespace homonym
