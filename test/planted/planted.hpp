#pragma once

#include <cstdlib>
#include <string_view>

/// Whether $HOMONYM_PLANTED names this bug.
inline bool planted(std::string_view bug) {
  static const char* const chosen = std::getenv("HOMONYM_PLANTED");
  return chosen != nullptr && bug == chosen;
}
