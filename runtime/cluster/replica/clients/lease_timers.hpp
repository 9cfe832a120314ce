#pragma once

#include <homonym/internal/runtime/cluster/replica/store/replica_store.hpp>

namespace homonym {

/// How long a claim lasts without a change.
duration term_of(const claim& timed);

/// Times every claim from when this node saw it change, which is after its holder began to count.
/// A voter proposes the end of those that have run out. Spares time them too, or a lease could
/// outlast every turn of new voters.
class lease_timers {
public:
  lease_timers(const surroundings& around, const replica_store& store, proposal_queue& proposals)
      : around_(around), store_(store), proposals_(proposals) {}

  /// Returns when it is next due.
  duration work(bool is_voter);

private:
  struct timer {
    batch_number last_change = 0;
    duration began{};
    duration due{};
    proposal_queue::place queued = 0;
  };

  void follow_ledger();
  void set(lease_stamp id, const timer& running);
  void stop(lease_stamp id);

  const surroundings& around_;
  const replica_store& store_;
  proposal_queue& proposals_;
  batch_number seen_ = 0;
  std::map<lease_stamp, timer> timers_;
  std::set<std::pair<duration, lease_stamp>> by_due_;
};

} // namespace homonym
