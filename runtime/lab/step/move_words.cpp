#include <charconv>

#include <fmt/format.h>

#include <homonym/internal/runtime/base/errors.hpp>
#include <homonym/internal/runtime/base/phrases.hpp>
#include <homonym/internal/runtime/lab/scenario/sections.hpp>
#include <homonym/internal/runtime/lab/step/move_words.hpp>

namespace homonym {
namespace {

std::optional<std::uint64_t> as_number(std::string_view word) {
  std::uint64_t number = 0;
  const auto [end, error] = std::from_chars(word.begin(), word.end(), number);
  return error == std::errc{} && end == word.end() ? std::optional{number} : std::nullopt;
}

/// Numbers and their ranges go first, even if a process is called so.
std::string with_number_for_identifier(const std::string& word, const world& plan) {
  process_list holders;
  for (process_number process = 1; process <= plan.processes.size(); ++process)
    if (plan.processes[process].id.text == word)
      holders.push_back(process);
  if (holders.empty() || word.find_first_not_of("0123456789-") == word.npos)
    return word;
  if (holders.size() > 1)
    throw input_error{fmt::format("{} are all called {}; give a number", name_processes(holders),
                                  in_quotes(word))};
  return std::to_string(holders.front());
}

process_list take_processes(std::string_view& rest, const world& plan) {
  const auto word = take_word(rest);
  if (word.empty())
    throw input_error{"name the processes, as in 1, 2-3, 1,3 or all"};
  if (word == "all")
    return parse_process_list(fmt::format("1-{}", plan.processes.size()), "process", plan);
  auto parts = split_at(word, ',');
  for (auto& part : parts)
    part = with_number_for_identifier(part, plan);
  return parse_process_list(fmt::format("{}", fmt::join(parts, ",")), "process", plan);
}

struct copy_filter {
  std::string what;
  process_list from;
  process_list to;
  std::optional<round_number> round;

  bool selects(const held_back::copy& each, const position& reached) const {
    const auto is_among = [](process_number process, const process_list& listed) {
      return listed.empty() || std::ranges::binary_search(listed, process);
    };
    return (what == "all" || what == lower_case(type_name_of(each.body())) ||
            as_number(what) == reached.number_of(each.carried)) &&
           is_among(each.carried.from, from) && is_among(each.to, to) &&
           (!round || round == round_of(each.body()));
  }
};

copy_filter read_filter(std::string_view rest, const world& plan) {
  copy_filter filter{lower_case(take_word(rest))};
  if (filter.what.empty())
    throw input_error{"say which messages: a number from the list, a type such as PH1, or all"};
  while (!rest.empty()) {
    const auto word = take_word(rest);
    if (word == "from" || word == "to")
      (word == "from" ? filter.from : filter.to) = take_processes(rest, plan);
    else if (filter.round = as_number(take_word(rest)); word != "round" || !filter.round)
      throw input_error{"expected from PROCESSES, to PROCESSES or round NUMBER at " +
                        in_quotes(word)};
  }
  return filter;
}

std::vector<move_plan> message_moves(move_kind kind, const copy_filter& filter,
                                     const position& reached) {
  std::vector<move_plan> moves;
  std::map<std::tuple<process_number, process_number, std::string>, std::size_t> passed_over;
  for (const auto& each : reached.waiting.copies) {
    const auto type = message_selector::of(each.body());
    auto& older = passed_over[{each.carried.from, each.to, std::string{type.name()}}];
    if (filter.selects(each, reached))
      moves.push_back({kind, each.to, each.carried.from, type, older + 1});
    else
      ++older;
  }
  if (moves.empty())
    throw input_error{"no such message is in flight"};
  return moves;
}

move_plan timer_move(process_number process, std::string_view algorithm, const position& reached,
                     const world& plan) {
  for (const auto& each : reached.waiting.timers)
    if (each.process == process && (algorithm.empty() || algorithm == plan.stack[each.layer]->name))
      return {.kind = move_kind::timer, .process = process, .layer = each.layer};
  throw input_error{fmt::format("process {} has no such timer", process)};
}

/// The inside of a TOML table, or else words such as leader=a.
toml::table table_from(std::string_view text) try {
  const toml_document parsed{fmt::format("output = {{ {} }}", text), "the output"};
  return *parsed.root["output"].as_table();
} catch (const input_error&) {
  if (text.find_first_of("[{\"") != text.npos)
    throw;
  toml::table table;
  while (!text.empty()) {
    auto word = take_word(text);
    word.remove_suffix(word.ends_with(',') ? 1 : 0);
    const auto equals = word.find('=');
    if (equals == word.npos)
      throw input_error{"expected KEY=VALUE at " + in_quotes(word)};
    set_from_text(table, word.substr(0, equals), word.substr(equals + 1));
  }
  return table;
}

/// For the first oracle that has those keys.
move_plan output_move(std::string_view text, const world& plan) {
  const auto table = table_from(text);
  std::vector<std::string> objections;
  for (const auto& oracle : plan.oracles) {
    const auto of = plan.stack[oracle.layer]->gives.front();
    try {
      return {.kind = move_kind::output,
              .layer = oracle.layer,
              .output = read_output({table, ""}, of, {})};
    } catch (const input_error& failure) {
      objections.push_back(fmt::format("for {}, {}", symbol_of(of), failure.what()));
    }
  }
  throw input_error{objections.empty() ? "this scenario has no oracle to set"
                                       : fmt::format("{}", fmt::join(objections, "; "))};
}

} // namespace

std::string_view take_word(std::string_view& text) {
  text = trimmed(text);
  const auto word = text.substr(0, text.find_first_of(" \t"));
  text = trimmed(text.substr(word.size()));
  return word;
}

std::vector<move_plan> moves_for(std::string_view verb, std::string_view rest,
                                 const position& reached, const world& plan) try {
  if (verb == "deliver" || verb == "lose")
    return message_moves(verb == "lose" ? move_kind::lose : move_kind::deliver,
                         read_filter(rest, plan), reached);
  if (verb == "step" && !plan.needs_timing(timing_need::synchrony))
    throw input_error{"no algorithm here takes synchronous steps; use deliver, or timer"};
  std::vector<move_plan> moves;
  for (const auto process : verb == "step" ? process_list{0} : take_processes(rest, plan)) {
    if (verb == "set")
      moves.push_back(output_move(rest, plan));
    else if (verb == "timer")
      moves.push_back(timer_move(process, rest, reached, plan));
    else if (rest.empty())
      moves.push_back({verb == "step" ? move_kind::step : move_kind::crash});
    else
      throw input_error{"did not expect " + in_quotes(rest)};
    moves.back().process = process;
  }
  return moves;
} catch (const input_error& failure) {
  // That is what the readers of scenarios call any place outside a file.
  constexpr std::string_view no_file = "command line: ";
  std::string why = failure.what();
  for (auto at = why.find(no_file); at != why.npos; at = why.find(no_file))
    why.erase(at, no_file.size());
  throw input_error{why};
}

} // namespace homonym
