#pragma once

#include <memory>

#include <homonym/internal/actors/process/algorithm_stack.hpp>
#include <homonym/internal/actors/process/protocol.hpp>

namespace caf {
class actor_system;
} // namespace caf

namespace homonym {

/// A process actor that runs on its caller's thread. A step throws if it made the actor fail.
class resident_process {
public:
  resident_process(caf::actor_system& system, algorithm_stack stack);
  resident_process(const resident_process&) = delete;
  resident_process& operator=(const resident_process&) = delete;
  ~resident_process();

  std::vector<effect> step(const message& arrived);
  std::vector<effect> step(const process_signal& signal);

private:
  struct parts;
  std::unique_ptr<parts> parts_;
};

} // namespace homonym
