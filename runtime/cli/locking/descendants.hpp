#pragma once

#include <functional>
#include <initializer_list>
#include <sys/types.h>

// All that descends from this process, whatever its group or session.
namespace homonym {

/// From now on, orphans among them become children of this process. Throws an `environment_error`
/// if they could not be found.
void adopt_descendants();

void signal_descendants(std::initializer_list<int> signals);

/// Collects the children that have ended, each with its exit code, or 128 and its signal. Returns
/// whether any descendant is left.
bool reap_descendants(const std::function<void(pid_t, int code)>& on_end);

} // namespace homonym
