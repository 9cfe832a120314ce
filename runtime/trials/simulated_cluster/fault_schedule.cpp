#include <fmt/format.h>

#include <homonym/internal/messages/hash.hpp>
#include <homonym/internal/runtime/base/phrases.hpp>
#include <homonym/internal/runtime/trials/simulated_cluster/fault_schedule.hpp>
#include <homonym/internal/runtime/trials/simulated_cluster/fault_words.hpp>

namespace homonym {

fault_schedule::fault_schedule(simulated_world& world, std::deque<simulated_machine>& machines)
    : world_(world), machines_(machines), random_(hash_of(std::pair{world.plan.seed, 4})),
      stages_(world.plan.faults.size()), is_healed_(world.plan.machines.size()) {
  for (const auto& machine : world.plan.machines)
    world.time.at(machine.starts_at, [this] { update_all(); });
  for (std::size_t fault = 0; fault < stages_.size(); ++fault) {
    world.time.at(world.plan.faults[fault].at, [this, fault] {
      if (world_.plan.faults[fault].awaits_write || world_.plan.faults[fault].awaits_exits)
        stages_[fault] = stage::armed;
      else
        begin(fault);
    });
  }
}

void fault_schedule::write_began(machine_index machine, duration expected) {
  for (std::size_t fault = 0; fault < stages_.size(); ++fault) {
    if (stages_[fault] != stage::armed || !world_.plan.faults[fault].awaits_write ||
        world_.plan.faults[fault].machines.front() != machine || !random_.chance(0.6))
      continue;
    stages_[fault] = stage::planned;
    world_.time.after(random_.between({}, 2 * expected + world_.plan.usual_delay),
                      [this, fault] { begin(fault); });
  }
}

void fault_schedule::exited() {
  for (std::size_t fault = 0; fault < stages_.size(); ++fault)
    if (stages_[fault] == stage::armed && world_.plan.faults[fault].awaits_exits &&
        std::ranges::none_of(machines_, &simulated_machine::is_leaving))
      begin(fault);
  update_all();
}

void fault_schedule::begin(std::size_t fault) {
  if (world_.time.now() >= cluster_plan::heals_at)
    return;
  const auto& planned = world_.plan.faults[fault];
  if (planned.kind == fault_kind::replacement && !are_all_ready())
    return world_.time.after(node_tick, [this, fault] { begin(fault); });
  stages_[fault] = stage::active;
  ++world_.log.faults.at(static_cast<std::size_t>(planned.kind));
  world_.log.tell([&] { return describe_fault(planned); });
  strike(planned);
  if (planned.until != never)
    world_.time.after(planned.until - planned.at, [this, fault] { end(fault); });
  update_all();
}

bool fault_schedule::are_all_ready() const {
  return !world_.may_swap_soon &&
         std::ranges::all_of(machines_, [this](const simulated_machine& each) {
           return each.is_running() && !each.is_leaving() && each.status().not_ready.empty() &&
                  each.status().swaps == world_.swaps;
         });
}

void fault_schedule::end(std::size_t fault) {
  stages_[fault] = stage::over;
  update_all();
}

/// What a fault does once, rather than for as long as it lasts.
void fault_schedule::strike(const planned_fault& fault) {
  if (fault.kind == fault_kind::lost_connection)
    for (const auto link : fault.links)
      world_.network.reset_connections(link);
  if (fault.kind == fault_kind::handover && world_.plan.is_calm)
    expect_handovers(fault.machines);
  if ((fault.kind == fault_kind::resize || fault.kind == fault_kind::scale_down) &&
      world_.plan.is_calm)
    expect_seats(fault);
  if (fault.kind == fault_kind::copied_directory)
    machines_[fault.machines.back()].disk().copy_from(machines_[fault.machines.front()].disk());
  if (fault.kind == fault_kind::rebirth)
    world_.on_rebirth();
  for (const auto index : fault.machines) {
    auto& machine = machines_[index];
    if (fault.kind == fault_kind::handover && machine.is_running())
      machine.leave({});
    else if (fault.kind == fault_kind::scale_down && machine.is_running())
      machine.leave(random_.between({}, duration{fault.amount}));
    else if (fault.kind == fault_kind::resize && machine.is_running())
      machine.submit(request{.kind = request_kind::resize,
                             .timeout = std::chrono::seconds{2},
                             .done = [](const outcome&) {},
                             .size = static_cast<std::size_t>(fault.amount)});
    else if (stops_the_node(fault.kind) && machine.is_running())
      machine.stop(fault.kind == fault_kind::power_cut);
    if (fault.kind == fault_kind::wipe || fault.kind == fault_kind::replacement ||
        fault.kind == fault_kind::rebirth)
      machine.wipe();
    else if (fault.kind == fault_kind::new_id && index == fault.machines.front())
      machine.rename(fault.id);
    else if (fault.kind == fault_kind::clock_step)
      machine.step_wall_clock(duration{fault.amount});
  }
}

/// Each spare that stays has to get the seat of a voter that leaves, and no other node may get one.
void fault_schedule::expect_handovers(const std::vector<machine_index>& leaving) {
  std::size_t voters_leaving = 0;
  std::vector<machine_index> spares_staying;
  for (machine_index index = 0; index < machines_.size(); ++index) {
    const auto& machine = machines_[index];
    const bool leaves = std::ranges::count(leaving, index) > 0;
    voters_leaving += leaves && machine.holds_a_seat() ? 1U : 0U;
    if (!leaves && machine.is_running() && !machine.holds_a_seat())
      spares_staying.push_back(index);
  }
  const auto expected = std::min(voters_leaving, spares_staying.size());
  if (expected > 1)
    world_.log.reach("several-handovers");
  world_.time.after(replica::longest_handover(0), [=, this, before = world_.swaps] {
    const auto seated = static_cast<std::size_t>(std::ranges::count_if(
        spares_staying, [this](machine_index index) { return machines_[index].holds_a_seat(); }));
    if (seated != expected || world_.swaps - before != expected)
      throw broken_property{
          "handover",
          fmt::format("{} should have gone to spares that stay, but {} did, in {}",
                      counted(expected, "seat"), seated, counted(world_.swaps - before, "swap"))};
  });
}

/// The machines that are fit and stay have to end up healthy, with a seat each as far as the size
/// allows.
void fault_schedule::expect_seats(const planned_fault& cause) {
  const auto& plan = world_.plan;
  std::vector<machine_index> fit;
  std::size_t dead = 0;
  for (machine_index index = 0; index < machines_.size(); ++index) {
    const auto is_struck = [&](const planned_fault& fault) {
      return fault.until == never && fault.kind != fault_kind::clock_drift &&
             std::ranges::count(fault.machines, index) > 0;
    };
    dead += machines_[index].is_running() ? 0U : 1U;
    if (std::ranges::none_of(plan.faults, is_struck))
      fit.push_back(index);
  }
  const auto wanted =
      cause.kind == fault_kind::resize ? static_cast<std::size_t>(cause.amount) : plan.size;
  const auto least = std::clamp(fit.size(), std::min(wanted, plan.min_size), wanted);
  // A dead voter keeps its seat unless a leaver has to have it removed.
  const auto most = std::min(least + dead, wanted);
  if (fit.size() <= least / 2 || fit.empty())
    return;
  world_.time.at(cluster_plan::heals_at - duration{1}, [=, this] {
    for (const auto index : fit)
      if (const auto& status = machines_[index].status();
          status.seats < least || status.seats > most || !status.waiting_for.empty())
        throw broken_property{
            "resizing",
            fmt::format("{} should be healthy with {}, but has {}{}", name_machine(index),
                        counted(least, "seat"), status.seats,
                        status.waiting_for.empty() ? "" : " and waits for " + status.waiting_for)};
  });
}

void fault_schedule::heal(const std::vector<machine_index>& machines) {
  for (const auto index : machines)
    is_healed_[index] = true;
  update_all();
}

void fault_schedule::update_all() {
  update_links();
  for (machine_index index = 0; index < machines_.size(); ++index)
    update_machine(index);
  world_.network.retry_stalled();
}

void fault_schedule::update_links() {
  for (const auto& fault : world_.plan.faults)
    for (const auto link : fault.links)
      world_.network.condition(link) = {};
  for (std::size_t each = 0; each < stages_.size(); ++each) {
    const auto& fault = world_.plan.faults[each];
    for (const auto link : fault.links) {
      if (stages_[each] != stage::active || (is_healed_[link.from] && is_healed_[link.to]))
        continue;
      auto& condition = world_.network.condition(link);
      if (fault.kind == fault_kind::delay)
        condition.delay = duration{fault.amount};
      else if (fault.kind == fault_kind::narrow_link)
        condition.bytes_a_second = fault.amount;
      else if (fault.kind != fault_kind::lost_connection)
        condition.is_blocked = true;
    }
  }
}

void fault_schedule::update_machine(machine_index index) {
  bool is_down = world_.time.now() < world_.plan.machines[index].starts_at;
  bool is_paused = false;
  std::int64_t drift = 0;
  disk_condition disk;
  for (std::size_t each = 0; each < stages_.size() && !is_healed_[index]; ++each) {
    const auto& fault = world_.plan.faults[each];
    if (stages_[each] != stage::active || std::ranges::count(fault.machines, index) == 0)
      continue;
    is_down = is_down || stops_the_node(fault.kind);
    is_paused =
        is_paused || fault.kind == fault_kind::pause || fault.kind == fault_kind::frozen_seed;
    drift = fault.kind == fault_kind::clock_drift ? fault.amount : drift;
    disk.delay = fault.kind == fault_kind::slow_disk ? duration{fault.amount} : disk.delay;
    disk.is_hung = disk.is_hung || fault.kind == fault_kind::hung_disk;
    disk.is_full = disk.is_full || fault.kind == fault_kind::full_disk;
  }
  auto& machine = machines_[index];
  machine.disk().set(disk);
  machine.set_drift(drift);
  machine.set_paused(is_paused);
  if (is_down || machine.is_running())
    return;
  if (world_.time.now() > world_.plan.machines[index].starts_at)
    world_.log.tell([&] { return name_machine(index) + " starts"; });
  machine.start();
}

} // namespace homonym
