#include <algorithm>

#include <fmt/format.h>

#include <homonym/internal/runtime/base/errors.hpp>
#include <homonym/internal/runtime/base/phrases.hpp>
#include <homonym/internal/runtime/base/unicode.hpp>
#include <homonym/internal/runtime/lab/scenario/toml_document.hpp>

namespace homonym {
namespace {

/// The length of the string literal that `text` begins with, or of as much as there is of it.
std::size_t string_length(std::string_view text) {
  const char quote = text.front();
  const std::string triple(3, quote);
  const auto closer = text.starts_with(triple) ? triple : std::string{quote};
  for (auto at = closer.size(); at < text.size(); ++at) {
    if (quote == '"' && text[at] == '\\')
      ++at;
    else if (closer.size() == 1 && (text[at] == '\n' || text[at] == quote))
      return text[at] == quote ? at + 1 : at;
    else if (text.substr(at).starts_with(closer))
      return std::min(text.size(), text.find_first_not_of(quote, at));
  }
  return text.size();
}

/// toml++ recurses once for each part of a dotted key, so a long one would overflow the stack.
void refuse_deep_nesting(std::string_view text, std::string_view name) {
  std::size_t brackets = 0;
  std::size_t dots = 0;
  for (std::size_t at = 0; at < text.size(); ++at) {
    const char c = text[at];
    if (c == '"' || c == '\'')
      at += string_length(text.substr(at)) - 1;
    else if (c == '#')
      at = std::min(text.size(), text.find('\n', at)) - 1;
    else if (c == '[' || c == '{')
      ++brackets;
    else if (c == ']' || c == '}')
      brackets -= brackets > 0 ? 1 : 0;
    else if (c == '.')
      ++dots;
    else if (c == '\n' || c == '=' || c == ',')
      dots = 0;
    if (std::max(brackets, dots) > deepest_toml_nesting)
      throw input_error{fmt::format("{}:{}: nested deeper than the limit of {} levels", name,
                                    std::ranges::count(text.substr(0, at), '\n') + 1,
                                    deepest_toml_nesting)};
  }
}

/// The usual causes of a syntax error, judged from what is left of the line.
std::string_view likely_fix(std::string_view text, toml::source_position where) {
  for (toml::source_index line = 1; line < where.line; ++line)
    text.remove_prefix(std::min(text.size() - 1, text.find('\n')) + 1);
  const auto line = text.substr(0, text.find('\n'));
  const auto has = [line](std::string_view part) { return line.find(part) != line.npos; };
  if (has("“") || has("”") || has("„") || has("‘") || has("’"))
    return "; this line has curly quotes, so retype them as straight ones (\")";
  if (has("\u00a0"))
    return "; this line has a no-break space, so retype it as an ordinary one";
  const auto equals = line.find('=');
  if (equals == line.npos)
    return "";
  auto assigned = line.substr(equals + 1);
  assigned = trimmed(assigned.substr(0, assigned.find('#')));
  if (assigned.empty() || assigned.find_first_of("\"'") != assigned.npos)
    return "";
  if (assigned.find_first_not_of("0123456789,") == assigned.npos && has(","))
    return "; write a decimal point, not a comma, and no separators";
  if (lower_case(assigned) == "true" || lower_case(assigned) == "false")
    return "; write true or false in lower case";
  return "; text and durations go in quotes, as in \"500ms\"";
}

toml::table parse_toml(std::string_view text, std::string_view name) {
  const auto shown = printable(name, 200);
  refuse_deep_nesting(text, shown);
  try {
    return toml::parse(text, shown);
  } catch (const toml::parse_error& failure) {
    const auto where = failure.source().begin;
    throw input_error{fmt::format("{}:{}:{}: {}{}", shown, where.line, where.column,
                                  printable(failure.description(), 200), likely_fix(text, where))};
  }
}

} // namespace

toml_document::toml_document(std::string_view text, std::string_view name)
    : root(parse_toml(text, name)), lines_(split_at(text, '\n')) {}

std::string_view toml_document::spelling_of(const toml::node& number) const {
  const auto [line, column] = number.source().begin;
  if (line == 0 || line > lines_.size())
    return {};
  std::string_view rest = lines_[line - 1];
  for (toml::source_index skipped = 1; skipped < column && !rest.empty(); ++skipped)
    rest.remove_prefix(first_character(rest).value_or(character{0, 1}).bytes);
  return rest.substr(0, rest.find_first_of(" \t\r,]}#"));
}

void set_from_text(toml::table& root, std::string_view dotted_key, std::string_view text) {
  if (!is_utf8(dotted_key) || !is_utf8(text))
    throw input_error{fmt::format("command line: {} is not UTF-8", in_quotes(text))};
  auto* table = &root;
  if (const auto dot = dotted_key.find('.'); dot != std::string_view::npos) {
    const auto section = dotted_key.substr(0, dot);
    table = root.emplace<toml::table>(section).first->second.as_table();
    if (table == nullptr)
      throw input_error{fmt::format("command line: {} cannot be set, because {} is not one table",
                                    in_quotes(dotted_key), in_quotes(section))};
    dotted_key.remove_prefix(dot + 1);
  }
  try {
    const auto parsed = parse_toml(fmt::format("v = {}", text), "");
    // A copy has no position, which marks it as coming from the command line.
    parsed["v"].visit([&](const auto& held) { table->insert_or_assign(dotted_key, held); });
  } catch (const input_error&) {
    // Bare words with commas between them are a list, except in a title.
    toml::array words;
    for (const auto& word : split_at(text, ','))
      words.push_back(trimmed(word));
    if (words.size() > 1 && dotted_key != "title")
      table->insert_or_assign(dotted_key, std::move(words));
    else
      table->insert_or_assign(dotted_key, text);
  }
}

} // namespace homonym
