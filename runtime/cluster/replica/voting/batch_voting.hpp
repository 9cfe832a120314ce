#pragma once

#include <homonym/internal/actors/link/vote_exchange.hpp>
#include <homonym/internal/runtime/cluster/replica/detection/process_driver.hpp>
#include <homonym/internal/runtime/cluster/replica/voting/batch_pacing.hpp>
#include <homonym/internal/runtime/cluster/replica/voting/parcel_packer.hpp>
#include <homonym/internal/runtime/cluster/replica/voting/parcel_pool.hpp>
#include <homonym/internal/runtime/cluster/replica/voting/vote_inbox.hpp>
#include <homonym/internal/runtime/cluster/replica/voting/vote_outlet.hpp>

namespace homonym {

/// Runs the open batch as one instance of the process's consensus. A message reaches the process
/// only with all its parcels at hand, and a vote leaves only once the journal has synced both.
class batch_voting {
public:
  batch_voting(const surroundings& around, const seating& seats, const disk_watch& disk,
               replica_store& store, peer_progress& peers, proposal_queue& proposals,
               const swap_proposer& swaps_wanted, process_driver& process);

  // From peers.
  void heard(peer_id peer, vote_frame arrived);
  void heard(peer_id peer, const heartbeat& beat);
  parcel_pool& pool() { return pool_; }

  // From the process.
  void send(message body);
  std::vector<shared_parcel> parcels_of_decision(const value& batch) const;
  batch_pacing& pacing() { return pacing_; }

  void took_seat();
  void lost_seat();

  /// Call after each step of the ledger.
  void ledger_moved();

  /// Call after each sync.
  void release_synced_votes();

  /// Gives the process something to do, if there is anything. Returns whether there was.
  bool step();

  /// Call after the last `step`. Returns when it is next due.
  duration work();

  std::vector<std::uint64_t> received() const { return open_.votes.received(); }

  bool has_proposed() const { return open_.has_proposed; }
  /// Whether a vote of the open batch may have left this node, in this run or an earlier one.
  bool has_voted() const { return open_.votes.saved() > 0; }

private:
  struct pending_sync {
    journal::ticket frame = 0;
    std::size_t messages = 0;
  };

  /// Of a message that the process has had. Only the checks read it.
  struct receipt {
    seat_number seat;
    std::uint64_t number = 0;
    message_kind kind{};
    round_number round = 0;
  };

  struct open_batch {
    batch_number number = 0;
    vote_exchange votes{std::vector<message>{}};
    bool has_proposed = false;
    bool has_heard_decide = false;
    std::size_t journalled = 0;
    duration journal_by = never;
    std::deque<pending_sync> syncs;
    std::vector<receipt> receipts;
  };

  bool can_vote() const { return seats_.own_seat() != 0 && disk_.can_save(); }
  bool deliver_waiting();
  bool propose_if_due(bool others_have_begun);
  void deliver(seat_number seat, const numbered_message& arrived);
  void journal_votes();
  void release(const numbered_message& leaving);
  void close_instance();
  bool has_a_quorum() const;
  bool is_first_of_its_phase(const message& vote) const;

  const surroundings& around_;
  const seating& seats_;
  const disk_watch& disk_;
  replica_store& store_;
  peer_progress& peers_;
  const proposal_queue& proposals_;
  process_driver& process_;

  parcel_pool pool_{around_, seats_, store_, peers_};
  parcel_packer packer_;
  batch_pacing pacing_{around_, seats_, peers_};
  vote_inbox inbox_;
  vote_outlet outlet_{around_, seats_};
  open_batch open_;
  duration propose_at_ = never;
};

} // namespace homonym
