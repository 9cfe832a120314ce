#include <fmt/format.h>

#include <homonym/internal/messages/overloaded.hpp>
#include <homonym/internal/runtime/base/phrases.hpp>
#include <homonym/internal/runtime/lab/step/position_text.hpp>
#include <homonym/internal/runtime/lab/summary/message_text.hpp>
#include <homonym/internal/runtime/lab/summary/process_table.hpp>
#include <homonym/internal/runtime/lab/summary/verdict_json.hpp>

namespace homonym {
namespace {

constexpr std::size_t most_lines_of_a_list = 60;

std::string describe_deed(const happening& what) {
  return std::visit(
      overloaded{
          [](const events::proposed& made) { return "proposes " + in_quotes(made.proposal.text); },
          [](const events::broadcast& made) { return "sends " + message_as_text(made.sent); },
          [](const events::published& made) {
            return fmt::format("reads {}: {}", symbol_of(class_of(made.output)),
                               describe_in_full(made.output));
          },
          [](const events::branched& made) { return "takes the branch " + made.name; },
          [](const events::decided& made) { return "DECIDES " + in_quotes(made.decision.text); },
          [](const events::crashed&) { return std::string{"crashes"}; },
          [](const auto&) { return std::string{}; }},
      what);
}

std::string shortened_table(std::vector<table_row> rows) {
  const auto left_out = rows.size() - std::min(rows.size(), most_lines_of_a_list);
  rows.erase(rows.begin(), rows.begin() + static_cast<std::ptrdiff_t>(left_out));
  return (left_out > 0 ? "  … " + counted(left_out, "earlier line") + '\n' : "") +
         format_table(rows);
}

struct broadcast_in_flight {
  const held_back::copy* first = nullptr;
  process_list to;
};

std::map<std::size_t, broadcast_in_flight> broadcasts_in_flight(const position& reached,
                                                                bool shows_all) {
  std::map<std::size_t, broadcast_in_flight> all;
  for (const auto& each : reached.waiting.copies)
    if (shows_all || reached.processes.can_matter(each.body(), each.to))
      all.try_emplace(reached.number_of(each.carried), broadcast_in_flight{&each})
          .first->second.to.push_back(each.to);
  return all;
}

std::vector<table_row> process_rows(const position& reached, const world& plan) {
  per_process<std::string> last_sent(plan.processes.size());
  for (const auto& [time, process, what] : reached.history)
    if (const auto* made = std::get_if<events::broadcast>(&what)) {
      const auto round = round_of(made->sent);
      last_sent[process] =
          printable(type_name_of(made->sent)) + (round ? fmt::format(" of round {}", *round) : "");
    }
  per_process<std::vector<std::string_view>> timers(plan.processes.size());
  for (const auto& each : reached.waiting.timers)
    timers[each.process].push_back(plan.stack[each.layer]->name);
  auto rows = process_table(reached.summary, true);
  rows.front().insert(rows.front().end(), {"last sent", "timers"});
  for (process_number process = 1; process <= timers.size(); ++process)
    rows.at(process).insert(
        rows.at(process).end(),
        {last_sent[process].empty() ? "-" : last_sent[process],
         timers[process].empty() ? "-" : fmt::format("{}", fmt::join(timers[process], ", "))});
  return rows;
}

/// Nothing, unless the consensus is one of ours or some algorithm is a plug-in's.
std::string insides_as_text(const position& reached, const world& plan) {
  std::map<std::pair<process_number, layer_index>, std::string_view> states;
  for (const auto& each : reached.history)
    if (const auto* shown = std::get_if<events::state_reached>(&each.what))
      states[{each.process, shown->layer}] = shown->state.text;
  std::vector<table_row> of_plugins;
  of_plugins.reserve(states.size());
  for (const auto& [whose, state] : states)
    of_plugins.push_back({std::to_string(whose.first), std::string{plan.stack[whose.second]->name},
                          printable(state, 600)});
  std::vector<table_row> ours{{"process", "estimate", "waits for"}};
  for (process_number process = 1; process <= plan.processes.size(); ++process)
    if (const auto awaited = reached.processes.awaited_by(process); !awaited.empty())
      ours.push_back({std::to_string(process), reached.processes.estimate_of(process), awaited});
  return (ours.size() > 1 ? "\nConsensus\n" + format_table(ours) : "") +
         (of_plugins.empty() ? "" : "\nStates\n" + format_table(of_plugins));
}

std::string properties_so_far(const position& reached) {
  std::string text;
  for (const auto& [name, detail] : reached.summary.broken_assumptions())
    text += fmt::format("Broken assumption {}: {}\n", name, detail);
  for (const auto& found : reached.judged.findings)
    if (found.status == verdict::violated)
      text += fmt::format("{} is violated: {}\n", found.property, found.why.value().reason);
  return reached.judged.overall == verdict::violated ? text
                                                     : text + "Nothing is violated so far.\n";
}

} // namespace

std::string deeds_as_text(const position& reached, std::size_t from) {
  std::vector<table_row> rows;
  for (const auto& each : std::span{reached.history}.subspan(from))
    if (const auto deed = describe_deed(each.what); !deed.empty())
      rows.push_back({fmt::format("process {} {}", each.process, deed)});
  return shortened_table(std::move(rows));
}

std::string news_as_text(const position& reached, std::size_t from) {
  const auto deeds = deeds_as_text(reached, from);
  return deeds.empty() ? "  Nobody does anything.\n" : deeds;
}

std::string position_as_text(const position& reached, const world& plan, bool shows_all) {
  std::vector<table_row> in_flight;
  auto folded = reached.waiting.copies.size();
  for (const auto& [number, each] : broadcasts_in_flight(reached, shows_all)) {
    in_flight.push_back({std::to_string(number), fmt::format("from {}", each.first->carried.from),
                         "to " + number_ranges(each.to), message_as_text(each.first->body())});
    folded -= each.to.size();
  }
  return fmt::format("\nProcesses\n{}{}\nIn flight\n{}{}\n{}",
                     format_table(process_rows(reached, plan)), insides_as_text(reached, plan),
                     reached.waiting.copies.empty() ? "  Nothing.\n"
                                                    : shortened_table(std::move(in_flight)),
                     folded > 0 ? fmt::format("  {} can no longer matter; `show all` lists them.\n",
                                              counted(folded, "copy", "copies"))
                                : "",
                     properties_so_far(reached));
}

std::string position_as_json(const position& reached) {
  auto object = json::parse(result_as_json({reached.summary, reached.judged}));
  object["in_flight"] = json::array();
  for (const auto& [number, each] : broadcasts_in_flight(reached, true))
    object["in_flight"].push_back({{"number", number},
                                   {"from", each.first->carried.from},
                                   {"to", each.to},
                                   {"message", to_json(each.first->body())}});
  for (process_number process = 1;
       reached.processes.knows_the_phases() && process <= object["processes"].size(); ++process)
    object["processes"][process - 1].update({{"estimate", reached.processes.estimate_of(process)},
                                             {"waits_for", reached.processes.awaited_by(process)}});
  return object.dump() + '\n';
}

} // namespace homonym
