#include <algorithm>
#include <charconv>

#include <fmt/format.h>

#include <homonym/internal/runtime/base/durations.hpp>
#include <homonym/internal/runtime/base/errors.hpp>
#include <homonym/internal/runtime/base/phrases.hpp>
#include <homonym/internal/runtime/cluster/http/query.hpp>

namespace homonym {

query::query(std::string_view text) {
  while (!text.empty()) {
    const auto one = text.substr(0, text.find('&'));
    const auto name = one.substr(0, one.find('='));
    parameters_.emplace_back(name, one.substr(std::min(one.size(), name.size() + 1)));
    text.remove_prefix(std::min(text.size(), one.size() + 1));
  }
}

void query::allow_only(std::initializer_list<std::string_view> names,
                       std::string_view advice) const {
  for (const auto& [name, given] : parameters_)
    if (std::ranges::count(names, name) == 0)
      throw input_error{std::string{advice}};
}

std::optional<std::string> query::text(std::string_view name) const {
  std::optional<std::string> found;
  for (const auto& [each, given] : parameters_) {
    if (each != name)
      continue;
    if (found)
      throw input_error{fmt::format("{}: it is given twice", name)};
    std::string spaced{given};
    std::ranges::replace(spaced, '+', ' ');
    found = percent_decoded(spaced);
    if (!found)
      throw input_error{
          fmt::format("{}: a % is not followed by two hex digits; write it as %25", name)};
  }
  return found;
}

std::optional<std::uint64_t> query::number(std::string_view name) const {
  const auto given = text(name);
  return given ? std::optional{whole_number(name, *given)} : std::nullopt;
}

bool query::flag(std::string_view name) const {
  const auto given = text(name).value_or("false");
  if (given != "true" && given != "false")
    throw input_error{fmt::format("{}: write true or false, not {}", name, in_quotes(given))};
  return given == "true";
}

std::optional<duration> query::time(std::string_view name, duration least, duration most) const {
  const auto given = text(name);
  if (!given)
    return std::nullopt;
  const auto length = duration_flag(name, *given);
  if (length < least || length > most)
    throw input_error{fmt::format("{}: the {} is {}", name, length < least ? "minimum" : "limit",
                                  exact_duration(length < least ? least : most))};
  return length;
}

std::uint64_t whole_number(std::string_view name, std::string_view given) {
  std::uint64_t read = 0;
  const auto* end = given.data() + given.size();
  if (const auto [stop, error] = std::from_chars(given.data(), end, read);
      error != std::errc{} || stop != end)
    throw input_error{
        fmt::format("{}: {} is not a whole number from 0 up", name, in_quotes(given))};
  return read;
}

std::string percent_encoded(std::string_view text) {
  std::string encoded;
  for (const char c : text) {
    const auto byte = static_cast<unsigned char>(c);
    const bool plain = byte < 0x80 && (std::isalnum(byte) != 0 || c == '-' || c == '_');
    encoded += plain ? std::string{c} : fmt::format("%{:02X}", byte);
  }
  return encoded;
}

std::optional<std::string> percent_decoded(std::string_view text) {
  std::string decoded;
  for (std::size_t at = 0; at < text.size(); ++at) {
    auto byte = static_cast<unsigned char>(text[at]);
    if (byte == '%') {
      const auto digits = text.substr(at + 1, 2);
      if (digits.size() < 2 ||
          std::from_chars(digits.data(), digits.data() + 2, byte, 16).ptr != digits.data() + 2)
        return std::nullopt;
      at += 2;
    }
    decoded += static_cast<char>(byte);
  }
  return decoded;
}

} // namespace homonym
