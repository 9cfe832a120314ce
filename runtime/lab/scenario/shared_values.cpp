#include <algorithm>
#include <charconv>

#include <fmt/format.h>

#include <homonym/internal/runtime/base/durations.hpp>
#include <homonym/internal/runtime/base/phrases.hpp>
#include <homonym/internal/runtime/lab/scenario/sections.hpp>

namespace homonym {
namespace {

process_number read_process_number(std::string_view digits, const toml_field& field,
                                   process_number count) {
  digits = trimmed(digits);
  process_number number = 0;
  const auto* end = digits.data() + digits.size();
  if (std::from_chars(digits.data(), end, number).ptr != end || number < 1 || number > count)
    field.refuse(fmt::format("there is no process {}; processes are numbered 1 to {}, in the order "
                             "in which they are listed",
                             in_quotes(digits), count));
  return number;
}

} // namespace

std::vector<toml_field> tables_of(const toml_field& document, std::string_view key,
                                  std::size_t most) {
  const auto found = document.find(key);
  return found ? found->list(most) : std::vector<toml_field>{};
}

identifier read_identifier(const toml_field& field) {
  identifier id{field.text(scenario_limits::identifier_bytes)};
  if (id.text.empty())
    field.refuse("an identifier cannot be empty; for anonymous processes, give all the same one");
  return id;
}

process_list read_process_list(const toml_field& field, const world& plan) {
  const auto count = plan.processes.size();
  per_process<bool> chosen(count);
  for (const auto& element : field.list(scenario_limits::processes)) {
    const auto text =
        element.is_integer() ? std::to_string(element.integer(INT64_MIN)) : element.text(64);
    const auto dash = text.find('-', 1);
    const auto first = read_process_number(text.substr(0, dash), element, count);
    const auto last =
        dash == text.npos ? first : read_process_number(text.substr(dash + 1), element, count);
    if (last < first)
      element.refuse(fmt::format("the range runs backwards; write \"{}-{}\"", last, first));
    for (auto process = first; process <= last; ++process)
      chosen[process] = true;
  }
  process_list listed;
  for (process_number process = 1; process <= count; ++process)
    if (chosen[process])
      listed.push_back(process);
  return listed;
}

interval read_interval(const toml_field& table) {
  interval active;
  if (const auto at = table.find("at"))
    active.from = at->time();
  if (const auto until = table.find("until")) {
    active.until = until->time();
    if (active.until <= active.from)
      until->refuse(fmt::format("must be later than \"at\" ({}); it is a moment, not a length",
                                exact_duration(active.from)));
  }
  return active;
}

message_kind read_message_kind(const toml_field& field, const world& plan) {
  const auto kind = static_cast<message_kind>(field.choice(message_names));
  std::vector<std::string_view> sent;
  for (const auto* layer : plan.stack)
    for (const auto each : layer->sends)
      sent.push_back(name_of(each));
  if (std::ranges::find(sent, name_of(kind)) == sent.end())
    field.refuse(fmt::format("no algorithm of this scenario sends {}; they send: {}", name_of(kind),
                             fmt::join(sent, ", ")));
  return kind;
}

std::optional<round_number> read_round(const toml_field& table, std::optional<message_kind> kind) {
  const auto round = table.find("round");
  if (!round)
    return std::nullopt;
  if (!kind)
    round->refuse("a round needs a message to go with it; name the message, or remove this");
  if (!has_round(*kind))
    round->refuse(fmt::format("{} carries no round; remove this", name_of(*kind)));
  return round->integer(1);
}

} // namespace homonym
