#pragma once

#include <homonym/internal/runtime/cluster/replica/voting/parcel_pool.hpp>

namespace homonym {

/// Copies the ledger from a peer, one page at a time, so a node is never sent more than it can
/// take. A voter does so when it has fallen behind, and any other node all the time.
class catch_up {
public:
  catch_up(const surroundings& around, const seating& seats, replica_store& store,
           peer_progress& peers, const parcel_pool& pool)
      : around_(around), seats_(seats), store_(store), peers_(peers), pool_(pool) {}

  /// Throws a `wire_error` if the page is malformed. The caller applies it.
  void heard(peer_id peer, const ledger_page& page);

  /// Call when the connection to `peer` has changed, since a request or a page may be lost.
  void path_changed(peer_id peer);

  /// Unless a client is waiting (`is_awaited`), it pauses between requests, so that a page has
  /// several batches. Returns when it is next due.
  duration work(bool is_awaited);

  /// Whether the last page that came had no head, so that more are to follow.
  bool is_far_behind() const { return is_far_behind_; }

private:
  duration recover();
  void ask(peer_id peer);

  const surroundings& around_;
  const seating& seats_;
  replica_store& store_;
  peer_progress& peers_;
  const parcel_pool& pool_;

  peer_id source_ = 0;
  bool has_asked_ = false;
  bool is_far_behind_ = false;
  duration asked_at_{};
  duration last_page_at_{};
  ledger_position stuck_at_;
  duration give_up_at_ = never;
  unsigned failures_ = 0;
  transfer_watch transfer_;
};

} // namespace homonym
