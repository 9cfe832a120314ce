#pragma once

#include <homonym/internal/actors/per_process.hpp>
#include <homonym/internal/actors/process/protocol.hpp>

namespace homonym {

/// How a router reaches its processes.
class process_port {
public:
  virtual ~process_port() = default;
  virtual void hand(process_number to, const message& arrived) = 0;
  virtual void hand(process_number to, const process_signal& signal) = 0;

  /// How many steps are still to be taken, or have effects that the router has yet to see.
  virtual std::size_t unanswered() const = 0;
};

} // namespace homonym
