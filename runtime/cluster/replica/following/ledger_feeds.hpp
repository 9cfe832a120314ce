#pragma once

#include <homonym/internal/runtime/cluster/replica/voting/parcel_shelf.hpp>

namespace homonym {

/// The other side of `catch_up`: answers each `page_request` once.
class ledger_feeds {
public:
  ledger_feeds(const surroundings& around, logbook& log) : around_(around), log_(log) {}

  void heard(peer_id peer, const page_request& asked) { waiting_[peer] = asked.at; }
  void unlinked(peer_id peer) { waiting_.erase(peer); }
  void work();

private:
  const surroundings& around_;
  logbook& log_;
  std::map<peer_id, ledger_position> waiting_;
  std::set<peer_id> being_read_for_;
};

} // namespace homonym
