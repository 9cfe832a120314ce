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

message_selector read_message_kind(const toml_field& field, const world& plan) {
  const auto given = field.text(256);
  std::vector<message_selector> sent;
  std::optional<message_kind> unlisted; // Of a plug-in that has not said what it sends.
  for (const auto* layer : plan.stack) {
    std::ranges::copy(layer->selectors(), std::back_inserter(sent));
    if (layer->is_plugged_in && layer->plugin_messages.empty() && !layer->sends.empty())
      unlisted = layer->sends.front();
  }
  if (const auto same = std::ranges::find(sent, given, &message_selector::name); same != sent.end())
    return *same;
  if (unlisted && is_plain_name(given))
    return {*unlisted, given};
  std::vector<std::string_view> names(sent.size());
  std::ranges::transform(sent, names.begin(), &message_selector::name);
  const auto sent_names = fmt::format("{}", fmt::join(names, ", "));
  std::ranges::copy_if(message_names, std::back_inserter(names),
                       [&names](auto each) { return std::ranges::count(names, each) == 0; });
  const auto chosen = field.choice(names);
  if (chosen >= sent.size())
    field.refuse(fmt::format("no algorithm of this scenario sends {}; they send: {}", names[chosen],
                             sent_names));
  return sent[chosen];
}

std::optional<round_number> read_round(const toml_field& table,
                                       const std::optional<message_selector>& kind) {
  const auto round = table.find("round");
  if (!round)
    return std::nullopt;
  if (!kind)
    round->refuse("a round needs a message to go with it; name the message, or remove this");
  if (!has_round(kind->kind()))
    round->refuse(fmt::format("{} carries no round; remove this", kind->name()));
  return round->integer(1);
}

} // namespace homonym
