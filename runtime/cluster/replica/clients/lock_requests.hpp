#pragma once

#include <list>

#include <homonym/internal/runtime/cluster/replica/clients/lock_request.hpp>
#include <homonym/internal/runtime/cluster/replica/clients/parked_requests.hpp>
#include <homonym/internal/runtime/cluster/replica/clients/status_board.hpp>
#include <homonym/internal/runtime/cluster/replica/clients/waiter_standing.hpp>
#include <homonym/internal/runtime/cluster/replica/following/read_barrier.hpp>

namespace homonym {

/// Carries out clients' requests about locks. After each step of the ledger, it either answers a
/// request from what the leases now are, or makes sure that the entry it needs next is queued. So
/// it works alike on a voter and on a node that only copies the ledger.
class lock_requests {
public:
  lock_requests(const surroundings& around, const seating& seats, const replica_store& store,
                const status_board& board, proposal_queue& proposals, read_barrier& barrier)
      : around_(around), seats_(seats), store_(store), board_(board), proposals_(proposals),
        barrier_(barrier) {}

  void submit(lock_request asked);
  void cancel(std::uint64_t ticket);

  /// Asks again, since any frame may be lost.
  void tick();

  /// Returns when it is next due.
  duration work();

  bool has_waiting() const { return !open_.empty() || parked_.size() > 0; }

  /// For the heartbeats. None while no request is open.
  std::optional<waiter_vouch> vouch() const;

  /// Withdraws every claim that has no lease yet, or it might be granted after the node has gone.
  void begin_to_leave();
  void abandon_all();

private:
  /// An `acquire` that has failed stays open until its claim is withdrawn.
  struct open_request {
    lock_request asked;
    duration began{};
    std::uint64_t question = 0; // To the read barrier.
    lease_stamp claim = 0;
    lease_stamp stamp = 0;
    batch_number claimed_after = 0;
    batch_number last_change = 0;
    bool has_claimed = false; // So there may be something to withdraw.
    bool is_in_line = false;
    duration changed_at{}; // When this node saw `last_change`.
    bool was_called = false;
    bool has_watched = false; // A repeat had taken its claim over.
    duration lingers_until{}; // It has timed out, and keeps its claim for a repeat to adopt.
    proposal_queue::place queued = 0;
  };

  void wake_those_with_news(batch_number since);
  bool adopt_lingering_claim(lock_request& repeat);

  // Each returns whether the request is over, or parked.
  bool advance(open_request& open);
  bool advance_claim(open_request& open);
  bool wait_in_line(open_request& open, const claim& waiting);
  bool park(open_request& open, lease_stamp watched, duration until);
  bool withdraw(open_request& open);
  bool advance_on_lease(open_request& open);
  bool advance_renewal(open_request& open, const claim& holder);
  bool advance_listing(open_request& open);
  bool answer(open_request& open, lock_outcome result);

  void make_claim(open_request& open);
  bool refuse_if_a_peer_is_outdated(open_request& open);
  bool has_passed_barrier(open_request& open);
  bool has_reached(duration moment);
  void keep_queued(open_request& open, lease_entry entry);
  void unqueue(open_request& open);
  lock_outcome silence_for(duration waited) const;
  lock_outcome refusal_for(const open_request& open, claim_fate fate) const;

  const surroundings& around_;
  const seating& seats_;
  const replica_store& store_;
  const status_board& board_;
  proposal_queue& proposals_;
  read_barrier& barrier_;

  std::list<open_request> open_;
  parked_requests<open_request> parked_{open_};
  std::size_t waiters_ = 0;
  waiter_standing standing_;
  bool renews_in_log_ = false; // The claims of waiters, since a vouch might not be enough.
  lease_stamp first_stamp_ = 0;
  lease_stamp last_stamp_ = 0;
  batch_number seen_ = 0;
  duration due_ = never;
  bool is_barred_ = false;
  bool is_leaving_ = false;
  std::uint64_t passed_ = 0;
};

} // namespace homonym
