#pragma once

#include <homonym/internal/runtime/cluster/replica/voting/parcel_pool.hpp>

namespace homonym {

/// The other side of `catch_up`: answers each `page_request` once.
class page_server {
public:
  page_server(const surroundings& around, replica_store& store) : around_(around), store_(store) {}

  void heard(peer_id peer, const page_request& asked) { waiting_[peer] = asked.at; }
  void unlinked(peer_id peer) { waiting_.erase(peer); }
  void work();

private:
  const surroundings& around_;
  replica_store& store_;
  std::map<peer_id, ledger_position> waiting_;
  std::set<peer_id> being_read_for_;
};

} // namespace homonym
