#pragma once

#include <homonym/internal/runtime/cluster/replica/ledger/proposal_queue.hpp>
#include <homonym/internal/runtime/cluster/replica/members/peer_progress.hpp>

namespace homonym {

/// Passes the queue of a node without a seat to one voter, a few at a time. If none of them is
/// decided for a while, it turns to the next voter.
class forwarding {
public:
  static constexpr std::size_t most_bytes_out = std::size_t{768} << 10U;

  forwarding(const surroundings& around, peer_progress& peers, const proposal_queue& proposals)
      : around_(around), peers_(peers), proposals_(proposals) {}

  void path_changed(peer_id peer);

  /// Returns when it is next due.
  duration work();

private:
  duration time_allowed(std::size_t bytes) const;

  const surroundings& around_;
  peer_progress& peers_;
  const proposal_queue& proposals_;
  peer_id forwarded_to_ = 0;
  proposal_queue::place forwarded_through_ = 0;
  proposal_queue::place oldest_ = 0;
  duration waiting_since_{};
  duration usual_wait_{};
  unsigned failures_ = 0;
};

} // namespace homonym
