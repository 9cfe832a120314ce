#include <fmt/format.h>

#include <homonym/internal/runtime/lab/scenario/sections.hpp>

namespace homonym {
namespace {

process_number read_one_process(const toml_field& table, std::string_view key, const world& plan) {
  return static_cast<process_number>(table.require(key, "1").integer(1, plan.processes.size()));
}

move_plan read_move(const toml_field& table, const world& plan) {
  move_plan move{static_cast<move_kind>(table.require("kind", "\"deliver\"").choice(move_names))};
  if (move.kind == move_kind::step) {
    table.allow_keys({"kind"});
    return move;
  }
  move.process = read_one_process(table, "process", plan);
  if (move.kind == move_kind::crash) {
    table.allow_keys({"kind", "process"});
  } else if (move.kind == move_kind::timer) {
    table.allow_keys({"kind", "process", "algorithm"});
    std::vector<std::string_view> names;
    for (const auto* layer : plan.stack)
      names.push_back(layer->name);
    move.layer = table.require("algorithm", "\"polling\"").choice(names);
  } else if (move.kind == move_kind::output) {
    move.layer = read_oracle_layer(table.require("class", "\"h-omega\""), plan);
    move.output =
        read_output(table, plan.stack[move.layer]->gives.front(), {"kind", "process", "class"});
  } else {
    table.allow_keys({"kind", "process", "from", "message", "nth"});
    move.from = read_one_process(table, "from", plan);
    move.message = read_message_kind(table.require("message", "\"PH1\""), plan);
    if (const auto nth = table.find("nth"))
      move.nth = static_cast<std::size_t>(nth->integer(1));
  }
  return move;
}

} // namespace

void read_moves(const toml_field& document, world& plan) {
  for (const auto& table : tables_of(document, "move", scenario_limits::moves)) {
    if (plan.processes.size() > scenario_limits::processes_with_moves)
      table.refuse(
          fmt::format("moves are for at most {} processes", scenario_limits::processes_with_moves));
    plan.moves.push_back(read_move(table, plan));
  }
}

} // namespace homonym
