#include <algorithm>
#include <poll.h>

#include <homonym/internal/runtime/cli/locking/waiting.hpp>

namespace homonym {

void wait_for_any(const std::vector<int>& descriptors, duration moment) {
  using namespace std::chrono_literals;
  std::vector<pollfd> waiting;
  waiting.reserve(descriptors.size());
  for (const int each : descriptors)
    waiting.push_back({each, POLLIN});
  // The timeout of poll stands still during a suspension.
  const auto wait = std::clamp<duration>(moment - time_since_boot(), 0ms, 250ms);
  poll(waiting.data(), waiting.size(),
       static_cast<int>(std::chrono::ceil<std::chrono::milliseconds>(wait).count()));
}

} // namespace homonym
