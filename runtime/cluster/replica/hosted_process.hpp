#pragma once

#include <deque>
#include <map>

#include <homonym/internal/actors/process/resident_process.hpp>
#include <homonym/internal/runtime/cluster/replica/ports.hpp>

namespace homonym {

/// A replica's process actor with its timers. Its other effects wait until they are collected, so
/// that no part of the replica is entered twice.
class hosted_process {
public:
  hosted_process(const surroundings& around, algorithm_stack stack)
      : around_(around), actor_(around.actors, std::move(stack)) {}

  void hand(const message& arrived) { keep(actor_.step(arrived)); }
  void hand(const process_signal& signal) { keep(actor_.step(signal)); }

  void fire_due_timers() {
    for (const auto now = around_.clock.now(); next_timer() <= now;)
      hand(timer_expired{timers_.extract(timers_.begin()).mapped()});
  }

  duration next_timer() const { return timers_.empty() ? never : timers_.begin()->first; }

  /// Calls `take` for each effect so far, and for those that this leads to.
  template <class Take>
  void collect(Take take) {
    for (; !uncollected_.empty(); uncollected_.pop_front())
      take(uncollected_.front());
  }

private:
  void keep(std::vector<effect> done) {
    for (auto& each : done) {
      if (const auto* timer = std::get_if<timer_request>(&each.what))
        timers_.emplace(around_.clock.now() + timer->after, each.layer);
      else if (const auto* branch = std::get_if<branch_taken>(&each.what))
        around_.note(branch->name);
      else
        uncollected_.push_back(std::move(each));
    }
  }

  const surroundings& around_;
  resident_process actor_;
  std::multimap<duration, layer_index> timers_;
  std::deque<effect> uncollected_;
};

} // namespace homonym
