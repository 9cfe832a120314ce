#pragma once

#include <homonym/internal/runtime/cluster/replica/ports/node_frames.hpp>
#include <homonym/internal/runtime/cluster/replica/store/replica_store.hpp>

namespace homonym {

/// How long the voters wait for a waiter's node. The times are short, so that a dead one does not
/// hold up the line.
namespace waiter_terms {
inline constexpr duration silence = std::chrono::seconds{5};
inline constexpr duration usual_time_to_answer = std::chrono::seconds{1};
inline constexpr duration longest_time_to_answer = std::chrono::seconds{8};
} // namespace waiter_terms

/// Times every claim from when this node saw it change, which is after its holder began to count.
/// A voter proposes the end of those that have run out. Spares time them too, or a lease could
/// outlast every turn of new voters.
class lease_timers {
public:
  lease_timers(const surroundings& around, const replica_store& store, proposal_queue& proposals)
      : around_(around), store_(store), proposals_(proposals) {}

  void heard(peer_id peer, const std::optional<waiter_vouch>& vouch);
  void tick(bool hears_a_majority);

  /// Returns when it is next due.
  duration work(bool is_voter);

private:
  struct timer {
    batch_number last_change = 0;
    duration began{};
    duration due{};
    duration listened_before{};
    proposal_queue::place queued = 0;
  };

  struct heard_vouch {
    waiter_vouch said;
    duration listened_before{};
  };

  void follow_ledger();
  duration time_left_for(const claim& waiter, const timer& running) const;
  void set(lease_stamp id, const timer& running);
  void stop(lease_stamp id);

  const surroundings& around_;
  const replica_store& store_;
  proposal_queue& proposals_;
  batch_number seen_ = 0;
  std::map<lease_stamp, timer> timers_;
  std::set<std::pair<duration, lease_stamp>> by_due_;
  std::map<peer_id, heard_vouch> vouches_;
  /// The clock on which a node's silence is measured. It stands still while this node is frozen or
  /// cut off, or on its return it would turn every waiter out.
  duration listened_{};
};

} // namespace homonym
