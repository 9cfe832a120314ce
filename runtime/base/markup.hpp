#pragma once

#include <string>
#include <string_view>

// Keeps users' text from being taken for anything else.
namespace homonym {

/// For the content of an element of HTML or SVG.
inline std::string markup_text(std::string_view text) {
  std::string escaped;
  for (const char c : text)
    escaped += c == '<' ? "&lt;" : c == '>' ? "&gt;" : c == '&' ? "&amp;" : std::string{c};
  return escaped;
}

/// A quoted cell. What a spreadsheet would run as a formula gets a leading apostrophe.
inline std::string csv_text(std::string_view text) {
  std::string cell = text.find_first_of("=+-@\t\r\n '") == 0 ? "\"'" : "\"";
  for (const char c : text)
    cell.append(c == '"' ? 2 : 1, c);
  return cell + '"';
}

} // namespace homonym
