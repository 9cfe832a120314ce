#include <homonym/internal/runtime/trials/simulated_cluster/plan_drawing.hpp>

namespace homonym {

using namespace std::chrono_literals;

void plan_drawing::add_joiners_of_any_size(std::size_t count, duration latest) {
  for (; count > 0; --count) {
    add_joiners(1, latest);
    plan_.machines.back().size = random_.chance(0.3) ? random_.between(1, 7) : 0;
  }
}

/// Among all other faults. No more directories are lost than the smallest size can bear.
void plan_drawing::draw_changes_of_size() {
  plan_.changes_size = true;
  const std::size_t least = random_.chance(0.6) ? 1 : random_.between(1, plan_.size);
  most_wipes_ = wipes_left_ = std::min(wipes_left_, (least - 1) / 2);
  const auto latest = one_of<duration>({300ms, 3s});
  add_joiners_of_any_size(random_.between(0, 3), latest);
  for (auto& fault : plan_.faults)
    if (fault.kind == fault_kind::rebirth)
      fault.machines = all_machines();
  for (auto left = random_.between(0, 4); left > 0 && allows(fault_kind::resize); --left) {
    const auto at = any_moment();
    plan_.faults.push_back(
        {.kind = fault_kind::resize,
         .at = at,
         .until = at,
         .machines = {any_machine()},
         .amount = static_cast<std::int64_t>(random_.between(least, plan_.machines.size() + 1))});
  }
  if (!plan_.has_directories || !draws(fault_kind::scale_down, 0.7))
    return;
  plan_.min_size = least;
  for (auto left = random_.between(1, 2); left > 0; --left) {
    planned_fault fault{fault_kind::scale_down, any_moment(), never, all_machines()};
    std::erase_if(fault.machines, [this, share = one_of<double>({0, 0.3, 0.6})](auto) {
      return random_.chance(share);
    });
    fault.amount = one_of<std::int64_t>({0, 0, 300'000});
    if (random_.chance(0.7))
      fault.until = fault.at + random_.between(1ms, 2s);
    if (fault.machines.empty())
      continue;
    plan_.faults.push_back(fault);
    // The old directories come back while the voters that stayed are out of reach.
    auto stayed = all_machines();
    std::erase_if(stayed, [&](auto each) { return std::ranges::count(fault.machines, each) > 0; });
    if (fault.until != never && !stayed.empty() && draws(fault_kind::pause, 0.5))
      plan_.faults.push_back({fault_kind::pause, fault.until, never, stayed});
  }
}

/// A spare may be frozen, or have a disk that hangs, and must then get no seat.
void plan_drawing::draw_calm_resize() {
  keep_only_the_first_voters();
  plan_.is_calm = plan_.changes_size = true;
  plan_.replace_after = 5s;
  add_joiners_of_any_size(random_.between(0, 4), 300ms);
  if (const auto kind = one_of<fault_kind>({fault_kind::pause, fault_kind::hung_disk});
      plan_.machines.size() > plan_.size && draws(kind, 0.6))
    plan_.faults.push_back({kind, 1490ms, never, {plan_.machines.size() - 1}});
  plan_.faults.push_back(
      {.kind = fault_kind::resize,
       .at = 1500ms,
       .until = 1500ms,
       .machines = {random_.below(plan_.size)},
       .amount = static_cast<std::int64_t>(random_.between(1, plan_.machines.size()))});
}

/// A minority of the voters may have just died. Those who stay may lose power as the others exit.
void plan_drawing::draw_calm_scale_down() {
  keep_only_the_first_voters();
  plan_.is_calm = plan_.changes_size = true;
  plan_.has_directories = random_.chance(0.7);
  plan_.replace_after = 5s;
  add_joiners_of_any_size(random_.between(0, 2), 300ms);
  const std::size_t dead = draws(fault_kind::kill, 0.4) ? random_.below((plan_.size + 1) / 2) : 0;
  planned_fault scale_down{fault_kind::scale_down, 1500ms};
  planned_fault killing{fault_kind::kill, scale_down.at - random_.between(1ms, 300ms)};
  planned_fault power_cut{.kind = fault_kind::power_cut,
                          .at = scale_down.at,
                          .until = scale_down.at + 50ms,
                          .awaits_exits = true};
  const auto share = one_of<double>({0.4, 0.8});
  // Without directories, a cluster ends with its last node.
  const auto survivor =
      plan_.has_directories ? SIZE_MAX : random_.between(dead, plan_.machines.size() - 1);
  for (const auto each : all_machines())
    (each < dead                                 ? killing
     : each != survivor && random_.chance(share) ? scale_down
                                                 : power_cut)
        .machines.push_back(each);
  scale_down.amount = one_of<std::int64_t>({0, 600'000});
  plan_.min_size =
      plan_.has_directories && random_.chance(0.4) ? random_.between(1, plan_.size) : 1;
  if (!plan_.has_directories || !draws(fault_kind::power_cut, 0.6))
    power_cut.machines.clear();
  for (const auto& fault : {killing, scale_down, power_cut})
    if (!fault.machines.empty())
      plan_.faults.push_back(fault);
}

} // namespace homonym
