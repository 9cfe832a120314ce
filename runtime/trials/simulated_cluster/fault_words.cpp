#include <algorithm>

#include <fmt/format.h>

#include <homonym/internal/runtime/base/durations.hpp>
#include <homonym/internal/runtime/base/phrases.hpp>
#include <homonym/internal/runtime/trials/simulated_cluster/fault_words.hpp>

namespace homonym {
namespace {

/// "1↔2, 3→1".
std::string name_links(const std::vector<directed_link>& links) {
  std::vector<std::string> names;
  for (const auto [from, to] : links)
    if (const bool both = std::ranges::count(links, directed_link{to, from}) > 0;
        !both || from < to)
      names.push_back(fmt::format("{}{}{}", from + 1, both ? "↔" : "→", to + 1));
  return fmt::format("{}", fmt::join(names, ", "));
}

std::string describe_effect(const planned_fault& fault) {
  const auto amount = rounded_duration(duration{std::abs(fault.amount)});
  switch (fault.kind) {
  case fault_kind::delay:
    return " by up to " + amount;
  case fault_kind::narrow_link:
    return fmt::format(" to {} Mbit/s", fault.amount * 8 / 1'000'000);
  case fault_kind::slow_disk:
    return fmt::format(", up to {} a sync", amount);
  case fault_kind::clock_drift:
    return fmt::format(" by {} a second {}", amount, fault.amount < 0 ? "slow" : "fast");
  case fault_kind::clock_step:
    return fmt::format(" by {} {}", amount, fault.amount < 0 ? "back" : "ahead");
  case fault_kind::resize:
    return " is asked for " + counted(static_cast<std::size_t>(fault.amount), "seat");
  case fault_kind::new_id:
    return fmt::format(" down, and {} comes back as {}", name_machines({fault.machines.front()}),
                       in_quotes(fault.id));
  default:
    return "";
  }
}

} // namespace

std::string name_machines(std::vector<machine_index> machines) {
  std::ranges::sort(machines);
  process_list numbers;
  for (const auto machine : machines)
    numbers.push_back(static_cast<process_number>(machine + 1));
  return (numbers.size() == 1 ? "node " : "nodes ") + number_ranges(numbers);
}

std::string describe_cluster(const cluster_plan& plan) {
  std::vector<std::string> ids;
  for (const auto& machine : plan.machines)
    ids.push_back(machine.id);
  return fmt::format("{} called {}, with --size {}{} --period {} --replace-after {} and {}. A "
                     "message takes up to {}, "
                     "and a sync up to {}",
                     counted(ids.size(), "node"), fmt::join(ids, ", "), plan.size,
                     plan.min_size > 0 ? fmt::format(" --min-size {}", plan.min_size) : "",
                     exact_duration(plan.period),
                     plan.replace_after ? exact_duration(*plan.replace_after) : "never",
                     plan.machines.front().legacy ? "data directories of format 1"
                     : plan.has_directories       ? "data directories"
                                                  : "no --data-dir",
                     rounded_duration(plan.usual_delay), rounded_duration(plan.usual_sync));
}

std::string describe_fault(const planned_fault& fault) {
  const bool is_instant = fault.kind == fault_kind::lost_connection ||
                          fault.kind == fault_kind::clock_step || fault.until == fault.at;
  const auto length = is_instant             ? ""
                      : fault.until == never ? ", until healed"
                                             : ", for " + rounded_duration(fault.until - fault.at);
  return fmt::format("{}: {}{}{}", name_of(fault.kind),
                     fault.links.empty() ? name_machines(fault.machines) : name_links(fault.links),
                     describe_effect(fault), length);
}

} // namespace homonym
