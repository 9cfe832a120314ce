#pragma once

#include <optional>
#include <string>
#include <vector>

namespace homonym {

/// Reads lines from a terminal, with the arrow keys for editing and for earlier lines. It is ours
/// because readline or libedit would become a dependency of every program that links to homonym.
class line_editor {
public:
  static constexpr std::size_t most_remembered = 1000;

  /// Whether standard input and output are a terminal that can do it.
  static bool is_possible();

  /// None at the end of the input. It takes no more than `most_bytes`.
  std::optional<std::string> read(std::string_view prompt, std::size_t most_bytes);

private:
  std::vector<std::string> history_;
};

} // namespace homonym
