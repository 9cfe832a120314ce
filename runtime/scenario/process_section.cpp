#include <cmath>

#include <fmt/format.h>

#include <homonym/runtime/scenario/sections.hpp>
#include <homonym/runtime/text/phrases.hpp>

namespace homonym {
namespace {

void read_process_group(const toml_field& table, world& plan) {
  table.allow_keys({"id", "count", "propose", "start", "speed"});
  process_plan each{read_identifier(table.require("id", "\"rack-a\""))};
  if (const auto start = table.find("start"))
    each.start = start->time();
  if (const auto speed = table.find("speed"))
    each.slowness_percent = std::llround(100 / speed->number(0.01, 100));

  const auto given_count = table.find("count");
  const auto count = static_cast<std::size_t>(given_count ? given_count->integer(1) : 1);
  if (count > scenario_limits::processes - plan.processes.size())
    given_count.value_or(table).refuse(
        fmt::format("more than the limit of {} in all",
                    counted(scenario_limits::processes, "process", "processes")));

  const auto propose = table.find("propose");
  const auto values =
      propose ? propose->list(scenario_limits::processes) : std::vector<toml_field>{};
  if (propose && propose->is_list() && values.size() != count)
    propose->refuse(fmt::format("{} for {}; give one each, or a single value without brackets",
                                counted(values.size(), "value"),
                                counted(count, "process", "processes")));
  for (std::size_t member = 0; member < count; ++member) {
    each.proposed.text = propose ? values[member % values.size()].text(scenario_limits::value_bytes)
                                 : fmt::format("v{}", plan.processes.size() + 1);
    plan.processes.push_back(each);
  }
}

} // namespace

void read_processes(const toml_field& document, world& plan) {
  for (const auto& table : tables_of(document, "process", scenario_limits::processes))
    read_process_group(table, plan);
  if (plan.processes.size() == 0)
    document.refuse("there are no processes; add the lines [[process]] and id = \"a\"");
}

} // namespace homonym
