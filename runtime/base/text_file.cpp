#include <algorithm>
#include <array>
#include <cerrno>
#include <fstream>
#include <system_error>

#include <boost/locale/utf.hpp>
#include <fmt/format.h>

#include <homonym/internal/runtime/base/errors.hpp>
#include <homonym/internal/runtime/base/phrases.hpp>
#include <homonym/internal/runtime/base/text_file.hpp>
#include <homonym/internal/runtime/base/unicode.hpp>

namespace homonym {
namespace {

input_error error_after(std::string_view good, std::string_view name, std::string_view why) {
  return input_error{fmt::format("{}:{}: {}; save the file as UTF-8", printable(name, 200),
                                 std::ranges::count(good, '\n') + 1, why)};
}

std::string from_utf16(std::string_view bytes, bool big_endian, std::string_view name) {
  namespace utf = boost::locale::utf;
  std::u16string units;
  for (std::size_t at = 0; at + 1 < bytes.size(); at += 2) {
    const auto high = static_cast<unsigned char>(bytes[big_endian ? at : at + 1]);
    const auto low = static_cast<unsigned char>(bytes[big_endian ? at + 1 : at]);
    units.push_back(static_cast<char16_t>(high * 256 + low));
  }
  std::string text;
  for (auto next = units.begin(); next != units.end();) {
    const auto code = utf::utf_traits<char16_t>::decode(next, units.end());
    if (code == utf::illegal || code == utf::incomplete || code == 0)
      throw error_after(text, name, "this is not well-formed UTF-16");
    utf::utf_traits<char>::encode(code, std::back_inserter(text));
  }
  if (bytes.size() % 2 != 0)
    throw error_after(text, name, "this UTF-16 text ends in the middle of a character");
  return text;
}

std::string with_line_feeds(std::string_view text) {
  std::string unified;
  for (std::size_t at = 0; at < text.size(); ++at)
    if (!text.substr(at).starts_with("\r\n"))
      unified += text[at] == '\r' ? '\n' : text[at];
  return unified;
}

} // namespace

std::string system_error_text() {
  return std::generic_category().message(errno);
}

std::string read_file(const std::string& path, std::size_t most_bytes) {
  std::ifstream file{path, std::ios::binary};
  std::string bytes;
  std::array<char, 1U << 14U> block{};
  while (file && bytes.size() <= most_bytes) {
    file.read(block.data(), block.size());
    bytes.append(block.data(), static_cast<std::size_t>(file.gcount()));
  }
  if (bytes.size() > most_bytes)
    throw input_error{fmt::format("{}: the file is larger than the limit of {}",
                                  printable(path, 200), counted(most_bytes, "byte"))};
  if (!file.eof())
    throw input_error{fmt::format("cannot read {}: {}", printable(path, 200), system_error_text())};
  return bytes;
}

std::string decode_text(std::string bytes, std::string_view name) {
  // Without a mark, the zero half of the first character gives UTF-16 away.
  if (bytes.starts_with("\xfe\xff") || bytes.starts_with('\0'))
    bytes = from_utf16(bytes, true, name);
  else if (bytes.starts_with("\xff\xfe") || (bytes.size() > 1 && bytes[1] == '\0'))
    bytes = from_utf16(bytes, false, name);
  auto text = with_line_feeds(std::string_view{bytes}.substr(bytes.starts_with("\ufeff") ? 3 : 0));
  if (const auto valid = valid_utf8_length(text); valid < text.size())
    throw error_after(text.substr(0, valid), name,
                      fmt::format("byte 0x{:02X} is not UTF-8, perhaps a legacy code page such as "
                                  "Windows-1252",
                                  static_cast<unsigned char>(text[valid])));
  return text;
}

void write_file(const std::string& path, std::string_view contents) {
  std::ofstream file{path, std::ios::binary};
  if (!file.write(contents.data(), static_cast<std::streamsize>(contents.size())).flush())
    throw environment_error{
        fmt::format("cannot write {}: {}", printable(path, 200), system_error_text())};
}

} // namespace homonym
