#pragma once

#include <string_view>

#include <toml++/toml.h>

namespace homonym {

inline constexpr std::size_t deepest_toml_nesting = 16;

/// Parses UTF-8 text. Throws an `input_error` with `name` and the line.
toml::table parse_toml(std::string_view text, std::string_view name);

/// Sets `dotted_key` as a flag would. `text` is a TOML number, boolean, string or array, or else
/// bare words: one is a string, and several with commas between them are an array.
void set_from_text(toml::table& root, std::string_view dotted_key, std::string_view text);

} // namespace homonym
