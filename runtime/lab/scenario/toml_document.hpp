#pragma once

#include <string>
#include <string_view>
#include <vector>

#include <toml++/toml.h>

namespace homonym {

inline constexpr std::size_t deepest_toml_nesting = 16;

/// A parsed file that remembers how it was written.
class toml_document {
public:
  toml_document() = default;

  /// Parses UTF-8 text. Throws an `input_error` with `name` and the line.
  toml_document(std::string_view text, std::string_view name);

  /// A number as it stands in the file, or empty if it is from elsewhere.
  std::string_view spelling_of(const toml::node& number) const;

  toml::table root;

private:
  std::vector<std::string> lines_;
};

/// Sets `dotted_key` as a flag would. `text` is a TOML number, boolean, string or array, or else
/// bare words: one is a string, and several with commas between them are an array.
void set_from_text(toml::table& root, std::string_view dotted_key, std::string_view text);

} // namespace homonym
