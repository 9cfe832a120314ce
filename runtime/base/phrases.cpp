#include <algorithm>
#include <numeric>

#include <fmt/format.h>

#include <homonym/internal/messages/overloaded.hpp>
#include <homonym/internal/runtime/base/phrases.hpp>
#include <homonym/internal/runtime/base/unicode.hpp>

namespace homonym {
namespace {

constexpr std::size_t most_listed = 5;

std::string short_list(std::vector<std::string> items) {
  if (items.size() > most_listed) {
    items.erase(items.begin() + most_listed - 2, items.end() - 1);
    items.insert(items.end() - 1, "…");
  }
  return fmt::format("{}", fmt::join(items, ", "));
}

std::size_t edit_distance(std::string_view a, std::string_view b) {
  std::vector<std::size_t> row(b.size() + 1);
  std::iota(row.begin(), row.end(), 0);
  for (const char from : a) {
    auto diagonal = row[0]++;
    for (std::size_t j = 1; j <= b.size(); ++j) {
      const auto replaced = diagonal + (from == b[j - 1] ? 0 : 1);
      diagonal = row[j];
      row[j] = std::min({replaced, row[j] + 1, row[j - 1] + 1});
    }
  }
  return row.back();
}

} // namespace

std::string printable(std::string_view text, std::size_t most) {
  std::string shown;
  for (std::size_t count = 0; !text.empty(); ++count) {
    if (count == most)
      return shown + "…";
    const auto next = first_character(text);
    if (!next)
      shown += fmt::format("\\x{:02x}", static_cast<unsigned char>(text.front()));
    else if (is_control(next->code))
      shown += fmt::format("\\u{:04x}", next->code);
    else
      shown += text.substr(0, next->bytes);
    text.remove_prefix(next ? next->bytes : 1);
  }
  return shown;
}

std::string in_quotes(std::string_view text) {
  return '"' + printable(text) + '"';
}

bool is_plain_name(std::string_view text) {
  return !text.empty() && text.size() <= 64 &&
         lower_case(text).find_first_not_of("abcdefghijklmnopqrstuvwxyz0123456789_-.:") ==
             std::string::npos;
}

std::string shell_word(std::string_view text) {
  constexpr std::string_view harmless =
      "abcdefghijklmnopqrstuvwxyzABCDEFGHIJKLMNOPQRSTUVWXYZ0123456789_-+=.,:/@";
  if (!text.empty() && text.find_first_not_of(harmless) == std::string_view::npos)
    return std::string{text};
  const bool needs_escapes = printable(text, text.size()) != text;
  std::string word = needs_escapes ? "$'" : "'";
  for (const char c : text) {
    const auto byte = static_cast<unsigned char>(c);
    if (needs_escapes && (byte < 0x20 || byte > 0x7e || c == '\\' || c == '\''))
      word += fmt::format("\\x{:02x}", byte);
    else
      word += c == '\'' ? std::string{"'\\''"} : std::string{c};
  }
  return word + "'";
}

std::string lower_case(std::string_view text) {
  std::string lowered{text};
  for (char& c : lowered)
    if (c >= 'A' && c <= 'Z')
      c = static_cast<char>(c - 'A' + 'a');
  return lowered;
}

std::string_view trimmed(std::string_view text) {
  constexpr std::string_view blank = " \t\r\n";
  text.remove_prefix(std::min(text.size(), text.find_first_not_of(blank)));
  return text.substr(0, text.find_last_not_of(blank) + 1);
}

std::vector<std::string> split_at(std::string_view text, char separator) {
  std::vector<std::string> parts;
  for (std::size_t first = 0; first <= text.size(); first += parts.back().size() + 1)
    parts.emplace_back(text.substr(first, text.find(separator, first) - first));
  return parts;
}

std::string counted(std::uint64_t count, std::string_view one, std::string_view many) {
  auto digits = std::to_string(count);
  for (auto place = digits.size(); place > 3; place -= 3)
    digits.insert(place - 3, 1, ',');
  if (count == 1 || many.empty())
    return fmt::format("{} {}{}", digits, one, count == 1 ? "" : "s");
  return fmt::format("{} {}", digits, many);
}

std::string number_ranges(const process_list& processes) {
  std::vector<std::string> ranges;
  for (std::size_t first = 0, last = 0; first < processes.size(); first = ++last) {
    while (last + 1 < processes.size() && processes[last + 1] == processes[last] + 1)
      ++last;
    ranges.push_back(first == last ? fmt::format("{}", processes[first])
                                   : fmt::format("{}-{}", processes[first], processes[last]));
  }
  const bool cut = ranges.size() > most_listed;
  return short_list(std::move(ranges)) + (cut ? fmt::format(" ({} in all)", processes.size()) : "");
}

std::string name_processes(const process_list& processes) {
  if (processes.empty())
    return "nobody";
  return (processes.size() == 1 ? "process " : "processes ") + number_ranges(processes);
}

std::string describe(const identifier& id, std::size_t multiplicity) {
  return printable(id.text) + (multiplicity == 1 ? "" : fmt::format("×{}", multiplicity));
}

std::string describe(const multiset& ids) {
  std::vector<std::string> items;
  for (const auto& [id, times] : ids)
    items.push_back(describe(id, times));
  const auto total = ids.distinct() > most_listed ? fmt::format(" ({} in all)", ids.size()) : "";
  return "{" + short_list(std::move(items)) + "}" + total;
}

std::string describe(const label& name) {
  const auto* word = std::get_if<shared_text>(&name);
  return word != nullptr ? in_quotes(*word) : describe(std::get<multiset>(name));
}

std::string describe(const detector_output& output) {
  return std::visit(
      overloaded{
          [](const hp_output& held) { return describe(held.h_trusted); },
          [](const h_omega_output& held) {
            return held.h_leader ? describe(*held.h_leader, held.h_multiplicity) : "none";
          },
          [](const h_sigma_output& held) { return counted(held.h_quora.size(), "quorum"); },
          [](const omega_output& held) { return printable(held.leader.text); },
          [](const sigma_output& held) { return describe(held.trusted); },
          [](const a_omega_output& held) { return std::string{held.a_leader ? "yes" : "no"}; },
          [](const a_sigma_output& held) { return counted(held.a_sigma.size(), "quorum"); },
          [](const ap_output& held) { return std::to_string(held.anap); },
          [](const either_omega_output& held) {
            const auto chosen = chosen_in(held);
            return chosen ? fmt::format("{}: {}", symbol_of(class_of(*chosen)), describe(*chosen))
                          : "neither";
          },
          [](const xi_output& held) {
            std::vector<std::string> items;
            for (const auto& id : held.alive)
              items.push_back(printable(id.text));
            return "[" + short_list(std::move(items)) + "]";
          },
      },
      output);
}

std::string describe_in_full(const detector_output& output) {
  std::vector<std::string> quorums;
  const auto short_name = [](const label& name) {
    const auto* word = std::get_if<shared_text>(&name);
    return word != nullptr ? printable(*word) : describe(name);
  };
  if (const auto* named = std::get_if<h_sigma_output>(&output)) {
    for (const auto& [name, ids] : named->h_quora)
      quorums.push_back((name == label{ids} ? "" : short_name(name) + '=') + describe(ids) +
                        (named->h_labels.contains(name) ? "" : " (lacks the label)"));
  } else if (const auto* counts = std::get_if<a_sigma_output>(&output)) {
    for (const auto& [name, size] : counts->a_sigma)
      quorums.push_back(fmt::format("{}=any {}", short_name(name), size));
  }
  return quorums.empty() ? describe(output) : short_list(std::move(quorums));
}

std::string suggest(std::string_view given, std::span<const std::string_view> known) {
  const auto lowered = lower_case(given.substr(0, 64));
  const auto distance = [&](std::string_view name) {
    return edit_distance(lowered, lower_case(name));
  };
  const auto closest = std::ranges::min_element(known, {}, distance);
  if (closest != known.end() && distance(*closest) <= std::max<std::size_t>(2, closest->size() / 3))
    return fmt::format("did you mean \"{}\"?", *closest);
  return fmt::format("use one of: {}", fmt::join(known, ", "));
}

} // namespace homonym
