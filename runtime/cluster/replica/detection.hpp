#pragma once

#include <homonym/internal/runtime/cluster/replica/hosted_process.hpp>
#include <homonym/internal/runtime/cluster/replica/seating.hpp>
#include <homonym/internal/runtime/cluster/replica/step_watch.hpp>

namespace homonym {

/// Carries the messages of the process's detectors, and keeps its synchronous steps.
class detection {
public:
  detection(const surroundings& around, const seating& seats, hosted_process& process)
      : around_(around), seats_(seats), process_(process) {}

  void send(message body);
  void heard(const seating::peer_view& from, numbered_message arrived);
  void took_seat();

  /// Returns when it is next due.
  duration work();

private:
  void deliver(link_token seat, bool can_lead, numbered_message arrived);
  void keep_step();

  const surroundings& around_;
  const seating& seats_;
  hosted_process& process_;
  bool has_started_ = false;
  std::optional<step_watch> steps_;
  std::optional<message> first_ident_;
  duration clock_offset_ = around_.clock.wall() - around_.clock.now();
};

} // namespace homonym
