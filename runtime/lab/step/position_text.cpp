#include <fmt/format.h>

#include <homonym/internal/messages/overloaded.hpp>
#include <homonym/internal/runtime/base/phrases.hpp>
#include <homonym/internal/runtime/lab/step/position_text.hpp>
#include <homonym/internal/runtime/lab/summary/process_table.hpp>
#include <homonym/internal/runtime/lab/summary/verdict_json.hpp>

namespace homonym {
namespace {

constexpr std::size_t most_lines_of_a_list = 60;

std::string describe_message(const message& sent) {
  std::vector<std::string> parts;
  const auto fields = to_json(sent);
  for (const auto& [name, held] : fields.get_ref<const json::object_t&>()) {
    // Majority consensus leaves some empty.
    if (name == "type" || name == "name" || held == json("") || held == 0 ||
        (held.is_array() && held.empty()))
      continue;
    parts.push_back(name + ' ' + (held.is_null() ? "⊥" : printable(held.dump(), 40)));
  }
  return fmt::format("{}({})", printable(type_name_of(sent)), fmt::join(parts, ", "));
}

std::string describe_deed(const happening& what) {
  return std::visit(
      overloaded{
          [](const events::proposed& made) { return "proposes " + in_quotes(made.proposal.text); },
          [](const events::broadcast& made) { return "sends " + describe_message(made.sent); },
          [](const events::published& made) {
            return fmt::format("reads {}: {}", symbol_of(class_of(made.output)),
                               describe(made.output));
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

std::map<std::size_t, broadcast_in_flight> broadcasts_in_flight(const position& reached) {
  std::map<std::size_t, broadcast_in_flight> all;
  for (const auto& each : reached.waiting.copies)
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
  auto rows = process_table(reached.summary);
  rows.front().insert(rows.front().end(), {"last sent", "timers"});
  for (process_number process = 1; process <= timers.size(); ++process)
    rows.at(process).insert(
        rows.at(process).end(),
        {last_sent[process].empty() ? "-" : last_sent[process],
         timers[process].empty() ? "-" : fmt::format("{}", fmt::join(timers[process], ", "))});
  return rows;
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

std::string news_as_text(const position& reached, std::size_t from) {
  std::vector<table_row> rows;
  for (const auto& each : std::span{reached.history}.subspan(from))
    if (const auto deed = describe_deed(each.what); !deed.empty())
      rows.push_back({fmt::format("process {} {}", each.process, deed)});
  return rows.empty() ? "  Nobody does anything.\n" : shortened_table(std::move(rows));
}

std::string position_as_text(const position& reached, const world& plan) {
  std::vector<table_row> in_flight;
  for (const auto& [number, each] : broadcasts_in_flight(reached))
    in_flight.push_back({std::to_string(number), fmt::format("from {}", each.first->carried.from),
                         "to " + number_ranges(each.to), describe_message(each.first->body())});
  return fmt::format("\nProcesses\n{}\nIn flight\n{}\n{}",
                     format_table(process_rows(reached, plan)),
                     in_flight.empty() ? "  Nothing.\n" : shortened_table(std::move(in_flight)),
                     properties_so_far(reached));
}

std::string position_as_json(const position& reached) {
  auto object = json::parse(result_as_json({reached.summary, reached.judged}));
  object["in_flight"] = json::array();
  for (const auto& [number, each] : broadcasts_in_flight(reached))
    object["in_flight"].push_back({{"number", number},
                                   {"from", each.first->carried.from},
                                   {"to", each.to},
                                   {"message", to_json(each.first->body())}});
  return object.dump() + '\n';
}

} // namespace homonym
