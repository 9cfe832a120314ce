#pragma once

#include <csignal>
#include <optional>
#include <vector>

#include <homonym/internal/messages/units.hpp>
#include <homonym/internal/runtime/base/descriptor.hpp>

namespace homonym {

/// The holder's clock. It goes on while the machine is suspended, as the cluster's does.
duration time_since_boot();

/// Returns when a descriptor is readable, at `moment`, or sooner.
void wait_for_any(const std::vector<int>& descriptors, duration moment);

/// Holds back the signals that end a wait and are passed on to a command, to be taken one by one.
class signal_inbox {
public:
  struct received {
    int number = 0;
    bool is_from_keyboard = false; ///< Then the command has had it too.
  };

  signal_inbox();

  int readable() const { return signals_.get(); }
  std::optional<received> take();
  const sigset_t& mask_before() const { return mask_before_; }

private:
  sigset_t mask_before_{};
  descriptor signals_;
};

} // namespace homonym
