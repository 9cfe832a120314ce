#pragma once

#include <string>
#include <vector>

namespace homonym {

struct command_help {
  std::string name;
  std::string text;               ///< What `--help` prints.
  std::vector<std::string> flags; ///< With their dashes.
};

// Both are made from the very options that the command parses. The first entry is the program's
// own.

std::string manual_page(const std::vector<command_help>& commands);
std::string bash_completion(const std::vector<command_help>& commands);

} // namespace homonym
