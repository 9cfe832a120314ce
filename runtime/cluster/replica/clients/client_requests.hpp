#pragma once

#include <homonym/internal/runtime/cluster/replica/clients/status_board.hpp>
#include <homonym/internal/runtime/cluster/replica/clients/waiting_requests.hpp>
#include <homonym/internal/runtime/cluster/replica/following/read_barrier.hpp>
#include <homonym/internal/runtime/cluster/replica/ledger/proposal_queue.hpp>
#include <homonym/internal/runtime/cluster/replica/members/peer_progress.hpp>

namespace homonym {

/// Takes clients' requests, and answers each from the ledger when it may.
class client_requests {
public:
  client_requests(const surroundings& around, const seating& seats, const disk_watch& disk,
                  replica_store& store, const peer_progress& peers, const status_board& board,
                  proposal_queue& proposals, read_barrier& barrier)
      : around_(around), seats_(seats), disk_(disk), store_(store), peers_(peers), board_(board),
        proposals_(proposals), barrier_(barrier) {}

  void submit(request asked);
  void decided(const ledger_row& row) { requests_.decided(row); }

  /// Asks again, since any frame may be lost.
  void tick();

  /// Returns when the next request is overdue.
  duration work();

  bool has_waiting() const { return requests_.size() > 0; }
  void abandon_all();

private:
  struct barred_request {
    std::uint64_t question = 0;
    std::uint64_t number = 0;
  };

  std::optional<outcome> known_outcome(const decision_key& key);
  std::optional<outcome> answer_at_once(const request& asked);
  void pass_barrier(std::uint64_t number);
  void select(std::uint64_t number, const list_options& range);
  bool wake_watcher(std::uint64_t number);
  bool finish_spread(std::uint64_t number);
  outcome outcome_when_overdue(const request& overdue) const;

  const surroundings& around_;
  const seating& seats_;
  const disk_watch& disk_;
  replica_store& store_;
  const peer_progress& peers_;
  const status_board& board_;
  proposal_queue& proposals_;
  read_barrier& barrier_;

  waiting_requests requests_;
  std::deque<barred_request> barred_;
  std::vector<std::uint64_t> watchers_;
  revision_number watched_through_ = 0;
  std::vector<std::uint64_t> spreads_;
};

} // namespace homonym
