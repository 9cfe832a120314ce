#pragma once

#include <homonym/internal/runtime/cluster/replica/basics/lock_interface.hpp>

namespace homonym {

enum class lock_action : std::uint8_t {
  acquire,
  renew,
  release,
  give_back,
  revoke,
  list_holders,
  list_locks,
};

struct lock_request {
  lock_action action{};
  std::string lock;
  duration timeout{};
  std::uint64_t fence = 0;  ///< Of the lease that it is about.
  lock_options options;     ///< To acquire, as is the next.
  std::uint64_t ticket = 0; ///< By which it can be cancelled.
  lock_handler done;
  lock_range range; ///< To list locks.
};

} // namespace homonym
