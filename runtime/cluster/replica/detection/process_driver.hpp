#pragma once

#include <deque>
#include <map>

#include <homonym/internal/actors/process/resident_process.hpp>
#include <homonym/internal/runtime/cluster/replica/ports/ports.hpp>

namespace homonym {

/// A replica's process actor with its timers. Its other effects wait until they are collected, so
/// that no part of the replica is entered twice.
class process_driver {
public:
  /// Polling, and with `has_consensus` whatever the settings ask for on top of it.
  process_driver(const surroundings& around, bool has_consensus);

  void hand(const message& arrived) { keep(actor_.step(arrived)); }
  void hand(const process_signal& signal) { keep(actor_.step(signal)); }

  /// Call before each instance of consensus begins.
  void set_seats(std::size_t seats);

  void fire_due_timers();
  duration next_timer() const { return timers_.empty() ? never : timers_.begin()->first; }

  /// The algorithm knows only the period. This makes its shortest wait as long as `patience`.
  void stretch_consensus_timers(duration patience) { patience_ = patience; }

  /// Fires the timers of consensus ahead of their time. Returns whether there were any.
  bool fire_consensus_timers();

  /// Ends the instance of consensus, with its timers.
  void dismiss();

  /// Calls `take` for each effect so far, and for those that this leads to.
  template <class Take>
  void collect(Take take) {
    for (; !uncollected_.empty(); uncollected_.pop_front())
      take(uncollected_.front());
  }

private:
  void keep(std::vector<effect> done);
  std::size_t drop_consensus_timers();

  const surroundings& around_;
  catalog_entry consensus_;
  stack_plan plan_;
  resident_process actor_;
  duration patience_;
  std::size_t seats_ = 0;
  std::multimap<duration, layer_index> timers_;
  std::deque<effect> uncollected_;
};

} // namespace homonym
