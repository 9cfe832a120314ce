#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <string_view>

namespace homonym {

struct character {
  std::uint32_t code = 0;
  std::size_t bytes = 0;
};

/// None if `text` does not begin with well-formed UTF-8.
std::optional<character> first_character(std::string_view text);

/// The length of the longest prefix that is well-formed UTF-8.
std::size_t valid_utf8_length(std::string_view text);

inline bool is_utf8(std::string_view text) {
  return valid_utf8_length(text) == text.size();
}

/// Control characters, and the marks that reverse the direction of the text around them.
inline bool is_control(std::uint32_t code) {
  return code < 0x20 || (code >= 0x7f && code < 0xa0) || (code >= 0x2028 && code <= 0x202e) ||
         (code >= 0x2066 && code <= 0x2069);
}

} // namespace homonym
