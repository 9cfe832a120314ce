#include <algorithm>

#include <boost/locale/utf.hpp>

#include <homonym/internal/runtime/base/unicode.hpp>

namespace homonym {

std::optional<character> first_character(std::string_view text) {
  namespace utf = boost::locale::utf;
  const auto* next = text.data();
  const auto code = utf::utf_traits<char>::decode(next, text.data() + text.size());
  if (code == utf::illegal || code == utf::incomplete)
    return std::nullopt;
  return character{code, static_cast<std::size_t>(next - text.data())};
}

std::size_t valid_utf8_length(std::string_view text) {
  const auto is_ascii = [](char byte) { return static_cast<unsigned char>(byte) < 0x80; };
  auto length = static_cast<std::size_t>(std::ranges::find_if_not(text, is_ascii) - text.begin());
  while (const auto next = first_character(text.substr(length)))
    length += next->bytes;
  return length;
}

} // namespace homonym
