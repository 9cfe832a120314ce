#include <fmt/format.h>

#include <homonym/internal/runtime/base/durations.hpp>
#include <homonym/internal/runtime/base/phrases.hpp>
#include <homonym/internal/runtime/lab/summary/unplayed_faults.hpp>

namespace homonym {

unplayed_faults::unplayed_faults(const world& plan) : plan_(plan), crashes_(plan.processes.size()) {
  for (const auto& crash : plan.crashes)
    crashes_[crash.process].push_back(crash);
}

void unplayed_faults::observe(const event& happened) {
  const auto* crashed = std::get_if<events::crashed>(&happened.what);
  if (crashed == nullptr)
    return;
  auto& planned = crashes_[happened.process];
  auto cause = planned.end();
  for (auto each = planned.begin(); each != planned.end(); ++each)
    if (each->at <= happened.time &&
        (each->during ? each->during->name() : "") == crashed->during &&
        (cause == planned.end() || (!each->during && each->at > cause->at)))
      cause = each;
  if (cause != planned.end())
    planned.erase(cause);
}

std::vector<std::string> unplayed_faults::describe(duration end) const {
  std::vector<std::string> named;
  const auto name_if_late = [&](duration at, const std::string& what) {
    if (at > end)
      named.push_back(fmt::format("{} at {}: {}", what, exact_duration(at),
                                  at > plan_.until ? "that is after the time limit of " +
                                                         exact_duration(plan_.until)
                                                   : "the run was cut short"));
    return at > end;
  };
  for (process_number process = 1; process <= crashes_.size(); ++process) {
    const auto whose = fmt::format(" of process {}", process);
    name_if_late(plan_.processes[process].start, "the start" + whose);
    for (const auto& crash : crashes_[process]) {
      const auto what = (crash.down_for ? "the restart" : "the crash") + whose;
      if (!name_if_late(crash.at, what))
        named.push_back(
            crash.during
                ? fmt::format("{} during {}: it made no such broadcast", what, crash.during->name())
                : fmt::format("{} at {}: it was down already", what, exact_duration(crash.at)));
    }
  }
  for (const auto& [process, active] : plan_.pauses)
    if (const auto what = fmt::format("pause of process {}", process);
        !name_if_late(active.from, "the " + what))
      name_if_late(active.until, "the end of the " + what);
  for (const auto& cut : plan_.partitions)
    if (!name_if_late(cut.active.from, "the partition") && cut.active.until != never)
      name_if_late(cut.active.until, "the end of the partition");
  for (std::size_t each = 0; each < plan_.links.size(); ++each)
    name_if_late(plan_.links[each].active.from, fmt::format("link rule {}", each + 1));
  for (const auto& each : plan_.proposals)
    name_if_late(each.at, fmt::format("the proposal of process {}", each.process));
  name_if_late(plan_.network.stabilizes_at, "the stabilization of the network");
  if (const auto all = named.size(); all > most_named) {
    named.resize(most_named);
    named.push_back(fmt::format("… and {} more", all - most_named));
  }
  return named;
}

} // namespace homonym
