#pragma once

#include <deque>

#include <homonym/internal/runtime/cluster/replica/clients/status_board.hpp>
#include <homonym/internal/runtime/cluster/replica/clients/waiting_requests.hpp>

namespace homonym {

/// Takes requests for a new wanted size through the log, one after the other.
class resize_requests {
public:
  resize_requests(const surroundings& around, const seating& seats, const replica_store& store,
                  const status_board& board, proposal_queue& proposals)
      : around_(around), seats_(seats), store_(store), board_(board), proposals_(proposals) {}

  void submit(request asked);
  /// Call after each step of the ledger. Returns when it is next due.
  duration work();
  void abandon_all();

private:
  std::optional<outcome> pursue(const request& first);

  const surroundings& around_;
  const seating& seats_;
  const replica_store& store_;
  const status_board& board_;
  proposal_queue& proposals_;
  waiting_requests requests_;
  std::deque<std::uint64_t> line_;
  resize_entry entry_; // Of the first in line. It has no nonce until then.
  proposal_queue::place queued_ = 0;
};

} // namespace homonym
