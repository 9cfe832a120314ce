#include <algorithm>

#include <homonym/internal/runtime/lab/check/finding.hpp>

namespace homonym {

void safety_property::breached(duration time, process_list processes, std::string reason) {
  if (breach && breach->time <= time)
    return;
  std::ranges::sort(processes);
  processes.erase(std::unique(processes.begin(), processes.end()), processes.end());
  breach = flaw{std::move(reason), std::move(processes), time};
}

} // namespace homonym
