#include <algorithm>

#include <fmt/format.h>

#include <homonym/internal/runtime/base/durations.hpp>
#include <homonym/internal/runtime/base/errors.hpp>
#include <homonym/internal/runtime/base/phrases.hpp>
#include <homonym/internal/runtime/base/unicode.hpp>
#include <homonym/internal/runtime/lab/scenario/toml_field.hpp>

namespace homonym {
namespace {

std::string place_of(const toml::source_region& source) {
  if (!source.path || source.path->empty())
    return "command line";
  return fmt::format("{}:{}:{}", *source.path, source.begin.line, source.begin.column);
}

} // namespace

void toml_field::refuse(std::string_view why) const {
  throw input_error{
      fmt::format("{}: {}{}{}", place_of(node_->source()), key_, key_.empty() ? "" : ": ", why)};
}

std::string toml_field::text(std::size_t most_bytes) const {
  if (node_->is_number() && document_ != nullptr)
    if (const auto written = document_->spelling_of(*node_);
        !written.empty() && written.size() <= most_bytes)
      return std::string{written};
  if (const auto* whole = node_->as_integer())
    return std::to_string(whole->get());
  const auto* held = node_->as_string();
  if (held == nullptr)
    refuse("expected text; put one value in quotes");
  if (held->get().size() > most_bytes)
    refuse(fmt::format("longer than the limit of {}", counted(most_bytes, "byte")));
  if (!is_utf8(held->get()))
    refuse(fmt::format("{} is not UTF-8", in_quotes(held->get())));
  return held->get();
}

std::int64_t toml_field::integer(std::int64_t least, std::int64_t greatest) const {
  const auto range = greatest == INT64_MAX
                         ? fmt::format("a whole number of {} or more", least)
                         : fmt::format("a whole number from {} to {}", least, greatest);
  const auto* held = node_->as_integer();
  if (held == nullptr)
    refuse(fmt::format("expected {}{}", range, is_text() ? ", without quotes" : ""));
  if (held->get() < least || held->get() > greatest)
    refuse(fmt::format("{} is out of range; use {}", held->get(), range));
  return held->get();
}

double toml_field::number(double least, double greatest) const {
  const auto held = node_->value<double>();
  if (!held)
    refuse(fmt::format("expected a number from {} to {}, without quotes", least, greatest));
  if (!(*held >= least && *held <= greatest))
    refuse(fmt::format("{} is out of range; use a number from {} to {}", *held, least, greatest));
  return *held;
}

double toml_field::probability() const {
  if (const auto held = node_->value<double>(); held > 1 && held <= 100)
    refuse(fmt::format("{0} is above 1; a probability is from 0 to 1, so for {0}% write {1:g}",
                       *held, *held / 100));
  return number(0, 1);
}

bool toml_field::boolean() const {
  if (!node_->is_boolean())
    refuse("expected true or false, without quotes");
  return node_->as_boolean()->get();
}

duration toml_field::time(duration least) const {
  if (!node_->is_number() && !is_text())
    refuse("expected a duration in quotes, such as \"500ms\"");
  const auto written = is_text() ? text(64) : fmt::format("{}", node_->value_or(0.0));
  duration length{};
  try {
    length = parse_duration(written);
  } catch (const input_error& failure) {
    refuse(failure.what());
  }
  if (length < least)
    refuse(
        fmt::format("{} is too short; use at least {}", in_quotes(written), exact_duration(least)));
  return length;
}

std::size_t toml_field::choice(std::span<const std::string_view> names) const {
  const auto given = text(256);
  const auto found = std::ranges::find(names, lower_case(trimmed(given)), lower_case);
  if (found == names.end())
    refuse(fmt::format("unknown value {}; {}", in_quotes(given), suggest(given, names)));
  return static_cast<std::size_t>(found - names.begin());
}

std::vector<toml_field> toml_field::list(std::size_t most) const {
  if (!is_list())
    return {*this};
  std::vector<toml_field> elements;
  for (const auto& element : *node_->as_array()) {
    elements.emplace_back(element, key_, document_);
    if (elements.size() > most)
      elements.back().refuse(
          fmt::format("more than the limit of {}", counted(most, "entry", "entries")));
  }
  return elements;
}

const toml::table& toml_field::table() const {
  if (!node_->is_table())
    refuse("expected a table of keys and values");
  return *node_->as_table();
}

void toml_field::allow_keys(std::span<const std::string_view> known) const {
  for (const auto& [key, held] : table())
    if (std::ranges::find(known, key.str()) == known.end())
      throw input_error{fmt::format("{}: unknown key {}{}; {}", place_of(key.source()),
                                    in_quotes(key.str()), key_.empty() ? "" : " in " + key_,
                                    suggest(key.str(), known))};
}

std::optional<toml_field> toml_field::find(std::string_view key) const {
  const auto* held = table().get(key);
  if (held == nullptr)
    return std::nullopt;
  return toml_field{*held, key_.empty() ? std::string{key} : fmt::format("{}.{}", key_, key),
                    document_};
}

toml_field toml_field::require(std::string_view key, std::string_view example) const {
  auto found = find(key);
  if (!found)
    refuse(fmt::format("\"{0}\" is missing; add a line such as {0} = {1}", key, example));
  return std::move(*found);
}

} // namespace homonym
