#include <algorithm>

#include <fmt/format.h>

#include <homonym/internal/runtime/base/table.hpp>
#include <homonym/internal/runtime/base/unicode.hpp>

namespace homonym {
namespace {

/// Columns on a terminal. fmt knows the wide characters, and shows that by how much it pads.
std::size_t columns_of(std::string_view text) {
  const auto room = 2 * text.size();
  auto columns = room - (fmt::formatted_size("{:<{}}", text, room) - text.size());
  while (const auto next = first_character(text)) {
    const bool combining = next->code >= 0x300 && next->code < 0x370;
    columns -= combining ? 1 : 0;
    text.remove_prefix(next->bytes);
  }
  return columns;
}

} // namespace

std::string format_table(const std::vector<table_row>& rows) {
  std::vector<std::size_t> widths;
  for (const auto& row : rows) {
    widths.resize(std::max(widths.size(), row.size()));
    for (std::size_t column = 0; column + 1 < row.size(); ++column)
      widths[column] = std::max(widths[column], columns_of(row[column]));
  }
  std::string text;
  for (const auto& row : rows) {
    std::string line;
    for (std::size_t column = 0; column < row.size(); ++column) {
      line += "  " + row[column];
      if (column + 1 < row.size())
        line.append(widths[column] - columns_of(row[column]), ' ');
    }
    text += line.substr(0, line.find_last_not_of(' ') + 1) + '\n';
  }
  return text;
}

} // namespace homonym
