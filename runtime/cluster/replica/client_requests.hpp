#pragma once

#include <homonym/internal/runtime/cluster/replica/key_voting.hpp>
#include <homonym/internal/runtime/cluster/replica/status_board.hpp>
#include <homonym/internal/runtime/cluster/replica/waiting_requests.hpp>

namespace homonym {

/// Clients' requests, and peers' questions on their behalf.
class client_requests {
public:
  client_requests(const surroundings& around, link_endpoint& link, const seating& seats,
                  const disk_watch& disk, const status_board& board, key_voting& voting,
                  hosted_process& process)
      : around_(around), link_(link), seating_(seats), disk_(disk), board_(board), voting_(voting),
        process_(process) {}

  void submit(request asked);
  void decided(const decision_key& key, const value& won) { requests_.decided(key, won); }

  /// Call each tick, since any frame may be lost.
  void pursue_all();

  /// Answers those that are overdue, and returns when the next is.
  duration expire();
  void abandon_all();

  void take_offer(peer_id peer, const offer& offered);
  void take_question(peer_id peer, const key_question& asked);
  void take_answer(peer_id peer, const key_answer& given);

private:
  void pursue(std::uint64_t number, request& waiting);
  bool has_room_for(const decision_key& key, const value& proposed) const;
  void propose_here(const decision_key& key, const value& proposed);
  void conclude(std::uint64_t number, request& waiting);
  void send_decision(peer_id to, const decision_key& key, const value& decided);

  const surroundings& around_;
  link_endpoint& link_;
  const seating& seating_;
  const disk_watch& disk_;
  const status_board& board_;
  key_voting& voting_;
  hosted_process& process_;
  waiting_requests requests_;
};

} // namespace homonym
