#pragma once

#include <cstdint>
#include <functional>
#include <string>
#include <sys/types.h>
#include <vector>

// All that descends from this process, whatever its group or session.
namespace homonym {

struct descendant {
  pid_t pid = 0;
  pid_t group = 0;
  std::string name;
  bool is_suspended = false;
  std::uint64_t ignored_signals = 0; ///< The lowest bit is signal 1.
};

/// From now on, orphans among them become children of this process. Throws an `environment_error`
/// if they could not be found.
void adopt_descendants();

/// Each comes before its children.
std::vector<descendant> list_descendants();

void kill_descendants();

/// Collects the children that have ended, stopped or gone on, each with its status as `waitpid`
/// gives it. Returns whether any descendant is left.
bool reap_descendants(const std::function<void(pid_t, int status)>& on_change = [](pid_t, int) {});

} // namespace homonym
