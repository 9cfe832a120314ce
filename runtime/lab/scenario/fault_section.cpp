#include <fmt/format.h>

#include <homonym/internal/runtime/lab/scenario/sections.hpp>

namespace homonym {
namespace {

process_list read_victims(const toml_field& table, const world& plan) {
  const auto field = table.require("process", "1");
  auto victims = read_process_list(field, plan);
  if (victims.empty())
    field.refuse("names no process; give a number, such as 1");
  if (plan.crashes.size() + plan.pauses.size() + victims.size() > scenario_limits::faults)
    field.refuse(
        fmt::format("more than the limit of {} crashes and pauses", scenario_limits::faults));
  return victims;
}

void add_crashes(const toml_field& table, crash_plan crash, world& plan) {
  const auto victims = read_victims(table, plan);
  if (const auto during = table.find("during"))
    crash.during = read_message_kind(*during, plan);
  if (!crash.during || table.find("at"))
    crash.at = table.require("at", R"("1s", or during = "PH2")").time();
  crash.round = read_round(table, crash.during).value_or(0);
  if (const auto reaches = table.find("reaches")) {
    if (!crash.during)
      reaches->refuse("applies to a crash in a broadcast; add a line such as during = \"PH2\"");
    crash.reaches = read_process_list(*reaches, plan);
  }
  for (const auto victim : victims) {
    crash.process = victim;
    plan.crashes.push_back(crash);
  }
}

void read_crash(const toml_field& table, world& plan) {
  table.allow_keys({"kind", "process", "at", "during", "round", "reaches"});
  add_crashes(table, {}, plan);
}

void read_restart(const toml_field& table, world& plan) {
  table.allow_keys({"kind", "process", "at", "until", "down", "during", "round", "reaches"});
  for (const auto* layer : plan.stack)
    if (!layer->survives_restart())
      table.refuse(fmt::format("\"{}\" cannot be restarted, because its safety rests on what it "
                               "remembers; use majority consensus over polling or a leader oracle",
                               layer->name));
  if (!plan.network.reliable)
    table.refuse("a restart relies on the link layer; remove reliable = false");
  crash_plan crash{.down_for = std::chrono::milliseconds{100}};
  const auto until = table.find("until");
  if (until && (table.find("down") || table.find("during")))
    until->refuse("give \"until\" with \"at\" alone; otherwise say how long, as in down = \"1s\"");
  if (const auto away = read_interval(table); until)
    crash.down_for = away.until - away.from;
  else if (const auto down = table.find("down"))
    crash.down_for = down->time(duration{1});
  add_crashes(table, crash, plan);
}

void read_pause(const toml_field& table, world& plan) {
  table.allow_keys({"kind", "process", "at", "until"});
  const auto victims = read_victims(table, plan);
  table.require("until", "\"3s\" (a pause that never ends is a crash)");
  for (const auto victim : victims)
    plan.pauses.push_back({victim, read_interval(table)});
}

void read_partition(const toml_field& table, world& plan) {
  table.allow_keys({"kind", "groups", "one_way", "at", "until"});
  if (plan.partitions.size() == scenario_limits::partitions)
    table.refuse(fmt::format("more than the limit of {} partitions", scenario_limits::partitions));
  partition_plan partition{.active = read_interval(table)};
  if (const auto one_way = table.find("one_way"))
    partition.one_way = one_way->boolean();

  const auto groups = table.require("groups", "[[1, 2], [3, 4, 5]]");
  per_process<bool> placed(plan.processes.size());
  for (const auto& group : groups.list(scenario_limits::processes)) {
    if (!group.is_list() && !group.is_text())
      group.refuse("each group is a list of its own, as in [[1, 2], [3]]");
    partition.groups.push_back(read_process_list(group, plan));
    if (partition.groups.back().empty())
      group.refuse("a group is empty; remove it");
    for (const auto process : partition.groups.back()) {
      if (placed[process])
        group.refuse(fmt::format("process {} is in two groups; keep it in one", process));
      placed[process] = true;
    }
  }
  process_list rest;
  for (process_number process = 1; process <= placed.size(); ++process)
    if (!placed[process])
      rest.push_back(process);
  if (!rest.empty())
    partition.groups.push_back(std::move(rest));
  if (partition.groups.size() < 2)
    groups.refuse("everyone is in one group, so nothing is cut; make two");
  plan.partitions.push_back(std::move(partition));
}

} // namespace

void read_faults(const toml_field& document, world& plan) {
  constexpr std::array<std::string_view, 4> kinds{"crash", "pause", "partition", "restart"};
  constexpr std::array readers{read_crash, read_pause, read_partition, read_restart};
  for (const auto& table : tables_of(document, "fault", scenario_limits::faults)) {
    // A misspelt "kind" should be named as such, not reported as missing.
    if (!table.find("kind"))
      table.allow_keys({"kind", "process", "at", "until", "during", "round", "reaches", "groups",
                        "one_way", "down"});
    readers.at(table.require("kind", "\"crash\"").choice(kinds))(table, plan);
  }
}

} // namespace homonym
