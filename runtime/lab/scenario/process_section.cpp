#include <cmath>

#include <fmt/format.h>

#include <homonym/internal/runtime/base/phrases.hpp>
#include <homonym/internal/runtime/lab/scenario/sections.hpp>

namespace homonym {
namespace {

void read_process_group(const toml_field& table, bool proposes_by_default, world& plan) {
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
    plan.processes.push_back(each);
    const auto process = plan.processes.size();
    if (propose)
      plan.proposals.push_back(
          {process, {values[member % values.size()].text(scenario_limits::value_bytes)}});
    else if (proposes_by_default)
      plan.proposals.push_back({process, {fmt::format("v{}", process)}});
  }
}

void read_proposal(const toml_field& table, world& plan) {
  table.allow_keys({"key", "value", "process", "at"});
  proposal_plan each;
  each.key.text = table.require("key", "\"schema\"").text(scenario_limits::identifier_bytes);
  if (const auto at = table.find("at"))
    each.at = at->time();
  const auto given = table.find("value");
  const auto proposers = read_process_list(table.require("process", "1"), plan);
  if (plan.proposals.size() + proposers.size() > scenario_limits::proposals)
    table.refuse(fmt::format("more than the limit of {} proposals", scenario_limits::proposals));
  for (const auto process : proposers) {
    each.process = process;
    each.proposed.text =
        given ? given->text(scenario_limits::value_bytes) : fmt::format("v{}", process);
    plan.proposals.push_back(each);
  }
}

} // namespace

void read_processes(const toml_field& document, world& plan) {
  const auto proposals = tables_of(document, "proposal", scenario_limits::proposals);
  for (const auto& table : tables_of(document, "process", scenario_limits::processes))
    read_process_group(table, proposals.empty(), plan);
  if (plan.processes.size() == 0)
    document.refuse("there are no processes; add the lines [[process]] and id = \"a\"");
  for (const auto& table : proposals)
    read_proposal(table, plan);
}

} // namespace homonym
