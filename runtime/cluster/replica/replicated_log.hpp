#pragma once

#include <homonym/internal/runtime/cluster/replica/clients/client_requests.hpp>
#include <homonym/internal/runtime/cluster/replica/clients/lease_timers.hpp>
#include <homonym/internal/runtime/cluster/replica/clients/lock_requests.hpp>
#include <homonym/internal/runtime/cluster/replica/clients/resize_requests.hpp>
#include <homonym/internal/runtime/cluster/replica/following/catch_up.hpp>
#include <homonym/internal/runtime/cluster/replica/following/page_server.hpp>
#include <homonym/internal/runtime/cluster/replica/voting/batch_voting.hpp>
#include <homonym/internal/runtime/cluster/replica/voting/forwarding.hpp>

namespace homonym {

/// The parts of a replica that take decisions, and what passes between them.
class replicated_log {
public:
  replicated_log(const surroundings& around, seating& seats, const disk_watch& disk,
                 replica_store& store, const status_board& board, process_driver& process)
      : around_(around), seats_(seats), disk_(disk), store_(store), board_(board),
        process_(process) {}

  void introduced(peer_id peer);
  void send_heartbeats();
  void path_changed(peer_id peer);
  void unlinked(peer_id peer);

  void heard(peer_id peer, vote_frame&& arrived) { voting_.heard(peer, std::move(arrived)); }
  void heard(peer_id peer, log_parcel&& arrived);
  void heard(peer_id peer, const heartbeat& beat);
  void heard(peer_id peer, const parcel_request& asked) { voting_.pool().serve(peer, asked); }
  void heard(peer_id peer, const page_request& asked);
  void heard(peer_id peer, const ledger_page& page);
  void heard(peer_id peer, const forwarded_entries& forwarded);
  void heard(peer_id peer, const read_question& asked);
  void heard(peer_id peer, const read_answer& given);

  // The two ways in which the ledger moves on.
  void decided(const value& batch);
  void take_page(const ledger_page& page);

  void tick();

  /// Call once `batch_voting::step` has nothing more to do. Returns when it is next due.
  duration work();

  void begin_to_leave();
  bool may_leave() const;

  log_report report() const { return {proposals_.keys(), peers_, sizes_}; }
  batch_voting& voting() { return voting_; }
  client_requests& requests() { return requests_; }
  resize_requests& resizes() { return resizes_; }
  lock_requests& locks() { return locks_; }
  std::size_t held_bytes() { return voting_.pool().bytes() + proposals_.value_bytes(); }

private:
  batch_number last_touched() const { return store_.head().batch + (voting_.has_voted() ? 1 : 0); }
  std::optional<waiter_vouch> vouch() const;
  void send_heartbeat(peer_id peer);
  void ledger_moved(std::span<const ledger_row> news);
  void follow_swaps();
  duration queue_entries();

  const surroundings& around_;
  seating& seats_;
  const disk_watch& disk_;
  replica_store& store_;
  const status_board& board_;
  process_driver& process_;

  peer_progress peers_{around_, seats_};
  proposal_queue proposals_;
  handover handover_{around_, seats_, store_, peers_};
  resizing sizes_{around_, seats_, store_, peers_, handover_};
  swap_proposer swaps_wanted_{around_, seats_, store_, peers_, handover_, sizes_};
  std::uint64_t swaps_ = store_.head().swaps();
  batch_number reported_sync_ = 0; // The last change of seats that peers know to be on this disk.
  std::uint64_t ticks_ = 0;
  batch_voting voting_{around_, seats_, disk_, store_, peers_, proposals_, swaps_wanted_, process_};
  catch_up catch_up_{around_, seats_, store_, peers_, voting_.pool()};
  page_server pages_{around_, store_};
  forwarding forwarding_{around_, peers_, proposals_};
  read_barrier barrier_{around_, seats_, store_};
  client_requests requests_{around_, seats_, disk_, store_, peers_, board_, proposals_, barrier_};
  lock_requests locks_{around_, seats_, store_, board_, proposals_, barrier_};
  resize_requests resizes_{around_, seats_, store_, board_, proposals_};
  lease_timers timers_{around_, store_, proposals_};
};

} // namespace homonym
