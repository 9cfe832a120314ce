#pragma once

#include <memory>
#include <thread>

#include <homonym/internal/runtime/cluster/node/node.hpp>

namespace homonym {

/// Waits for a slot of a lock, and keeps the lease for as long as this object lives. It follows the
/// rule that `node::acquire` leaves to its caller, on a thread of its own. Destroy it before its
/// node.
class kept_lease {
public:
  /// Either may be left empty. They are called on this object's thread, and must not block, throw
  /// or destroy it.
  struct handlers {
    /// The work may begin. At least half of the ttl is left.
    std::function<void(const lease&)> on_held;
    /// The work has to stop, within a fifth of the ttl. Also called if the lock cannot be had at
    /// all.
    std::function<void(const std::string& reason)> on_lost;
  };

  /// It draws a `request` token of its own.
  kept_lease(node& at, std::string lock, lock_options options = {}, handlers told = {});
  kept_lease(const kept_lease&) = delete;
  kept_lease& operator=(const kept_lease&) = delete;

  /// Leaves the line, or releases the lease, and waits up to 2 s for each. So stop the work first.
  /// Must not be called from a handler of the node.
  ~kept_lease();

  /// None before the grant, and for good once the lease is lost. It reads the clock, so it is right
  /// even just after the program was frozen.
  std::optional<lease> held() const;

  /// As `held`, but first waits for the grant, or for the news that there will be none.
  std::optional<lease> await(duration timeout) const;

private:
  class keeper;
  std::shared_ptr<keeper> keeper_;
  std::thread thread_;
};

} // namespace homonym
