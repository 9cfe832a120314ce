#pragma once

#include <homonym/internal/runtime/cluster/replica/lock_interface.hpp>

namespace homonym {

enum class lock_action : std::uint8_t { acquire, renew, release, list_holders };

struct lock_request {
  lock_action action{};
  std::string lock;
  duration timeout{};
  std::uint64_t fence = 0;  ///< To renew or release.
  lock_options options;     ///< To acquire, as is the next.
  std::uint64_t ticket = 0; ///< By which it can be cancelled.
  lock_handler done;
};

} // namespace homonym
