#include <algorithm>
#include <set>

#include <fmt/format.h>

#include <homonym/internal/messages/emplace_at.hpp>
#include <homonym/internal/runtime/base/durations.hpp>
#include <homonym/internal/runtime/lab/scenario/sections.hpp>

namespace homonym {
namespace {

/// Fills a detector's output from the keys that its `fields` names.
struct script_reader {
  static void read(const toml_field& field, bool& into) { into = field.boolean(); }
  static void read(const toml_field& field, identifier& into) { into = read_identifier(field); }

  static void read(const toml_field& field, std::size_t& into) {
    into = static_cast<std::size_t>(field.integer(0, 1'000'000));
  }

  static void read(const toml_field& field, std::optional<identifier>& into) {
    if (!field.text(scenario_limits::identifier_bytes).empty())
      into = read_identifier(field);
  }

  static void read(const toml_field& field, multiset& into) {
    into = multiset{read_all<identifier>(field)};
  }

  static void read(const toml_field& field, label& into) {
    into = field.text(scenario_limits::identifier_bytes);
  }

  static void read(const toml_field& field, label_set& into) {
    into = label_set{read_all<label>(field)};
  }

  template <class T>
  static void read(const toml_field& field, std::vector<T>& into) {
    into = read_all<T>(field);
  }

  template <class Record>
  static void read(const toml_field& table, std::optional<Record>& into) {
    read(table, into.emplace());
  }

  template <class Record>
  static void read(const toml_field& table, Record& into, std::vector<std::string_view> keys = {}) {
    Record::fields(into, [&](std::string_view key, auto&) { keys.push_back(key); });
    table.allow_keys(keys);
    Record::fields(into, [&](std::string_view key, auto& member) {
      if (!std::is_same_v<Record, either_omega_output> || table.find(key))
        read(table.require(key, "… (see docs/detectors.md)"), member);
    });
  }

  template <class T>
  static std::vector<T> read_all(const toml_field& field) {
    std::vector<T> all;
    for (const auto& element : field.list(scenario_limits::processes))
      read(element, all.emplace_back());
    return all;
  }
};

scripted_output read_scripted_output(const toml_field& table, detector_class of,
                                     const world& plan) {
  scripted_output line{.output = read_output(table, of, {"at", "process"})};
  if (const auto at = table.find("at"))
    line.at = at->time();
  if (const auto processes = table.find("process"))
    line.processes = read_process_list(*processes, plan);
  return line;
}

void read_oracle(const toml_field& table, oracle_plan& oracle, const world& plan) {
  const auto of = plan.stack[oracle.layer]->gives.front();
  for (const auto& line : tables_of(table, "output", scenario_limits::faults))
    oracle.script.push_back(read_scripted_output(line, of, plan));
  std::ranges::stable_sort(oracle.script, {}, &scripted_output::at);
  if (!oracle.script.empty())
    oracle.stabilizes_at = never;
  const auto stabilizes_at = table.find("stabilizes_at");
  if (!stabilizes_at)
    return;
  if (!oracle.script.empty() && is_about_quorums(of))
    stabilizes_at->refuse("drawn quorums would not meet the scripted ones; remove this, and script "
                          "the last output too");
  oracle.stabilizes_at = stabilizes_at->time();
}

} // namespace

detector_output read_output(const toml_field& table, detector_class of,
                            std::vector<std::string_view> other_keys) {
  detector_output output;
  emplace_at(output, static_cast<std::size_t>(of));
  std::visit([&](auto& held) { script_reader::read(table, held, std::move(other_keys)); }, output);
  return output;
}

layer_index read_oracle_layer(const toml_field& field, const world& plan) {
  const auto of = static_cast<detector_class>(field.choice(class_names));
  for (const auto& oracle : plan.oracles)
    if (plan.stack[oracle.layer]->gives_class(of))
      return oracle.layer;
  field.refuse(
      fmt::format("this oracle is not in use; add \"oracle:{}\" to \"detectors\"", name_of(of)));
}

void read_oracles(const toml_field& document, world& plan) {
  // Long enough for several rounds of consensus to go wrong.
  const auto usual = std::min(
      std::max(40 * plan.network.delay.greatest, plan.network.stabilizes_at), longest_duration);
  for (layer_index layer = 0; layer < plan.stack.size(); ++layer)
    if (plan.stack[layer]->role == algorithm_role::oracle)
      plan.oracles.push_back({layer, usual});
  std::set<layer_index> seen;
  for (const auto& table : tables_of(document, "oracle", scenario_limits::detectors)) {
    table.allow_keys({"class", "stabilizes_at", "output"});
    const auto field = table.require("class", "\"h-omega\"");
    const auto layer = read_oracle_layer(field, plan);
    if (!seen.insert(layer).second)
      field.refuse("this oracle has a table already; merge the two");
    read_oracle(table, *std::ranges::find(plan.oracles, layer, &oracle_plan::layer), plan);
  }
}

} // namespace homonym
