#pragma once

#include <mutex>

#include <homonym/internal/actors/link/link_endpoint.hpp>
#include <homonym/internal/runtime/cluster/network/mesh_router.hpp>
#include <homonym/internal/runtime/cluster/replica/seating.hpp>
#include <homonym/internal/runtime/cluster/replica/step_watch.hpp>
#include <homonym/internal/runtime/cluster/replica/waiting_requests.hpp>

namespace homonym {

/// The router of a node: joins one process to the mesh, its disk and its clients. The process, its
/// algorithms and the link layer are those of the simulator.
class node_router final : public mesh_service {
public:
  node_router(const node_options& options, node_events events);

  void start(mesh_host& host) override;
  void linked(peer_id peer) override;
  void unlinked(peer_id peer) override;
  void heard(peer_id peer, std::string_view payload) override;
  void reported(process_number process, std::vector<effect> done) override;
  void tick() override;
  duration work() override;

  void submit(request asked);

  /// Once the node has stopped: answers those who wait, and saves what it can.
  void close(bool orderly);

  /// From any thread.
  node_status status() const;

private:
  // node_router.cpp: the process, the link layer and the seat.
  void hand(const process_signal& signal);
  void broadcast(message body);
  void send_outgoing(peer_id asker);
  void take_packet(peer_id peer, link_token seat, bool can_lead, packet arrived);
  void review_seat(bool on_tick);
  void sync();
  void keep_step();
  void refresh_status();
  std::string hindrance() const;
  bool can_save() const { return store_->trouble().empty(); }

  // node_requests.cpp: clients' requests, and peers' questions on their behalf.
  void pursue(std::uint64_t number, request& waiting);
  bool has_room_for(const decision_key& key, const value& proposed) const;
  void propose_here(const decision_key& key, const value& proposed);
  void take_offer(peer_id peer, const offer& offered);
  void take_question(peer_id peer, const key_question& asked);
  void take_answer(peer_id peer, const key_answer& given);
  void conclude(std::uint64_t number, request& waiting);
  void send_decision(peer_id to, const decision_key& key, const value& decided);
  std::string explain_timeout(const request& overdue) const;

  node_options options_;
  node_events events_;
  mesh_host* host_ = nullptr;
  std::unique_ptr<sqlite_store> store_; // Null without a size, as is the next.
  std::unique_ptr<link_endpoint> link_;
  seating seating_;
  waiting_requests requests_;
  std::optional<step_watch> steps_;
  std::optional<message> first_ident_;

  std::vector<outgoing> outgoing_;
  std::vector<outgoing> leaving_; // Swapped with the last, so that neither gives up its memory.

  std::string frame_bytes_;
  std::multimap<duration, layer_index> timers_;
  duration lazy_sync_at_ = never;
  duration clock_offset_{}; // From the host's clock to the wall clock.

  bool has_started_ = false;
  multiset trusted_;
  std::string last_told_;
  duration waiting_since_{};
  mutable std::mutex status_lock_;
  node_status status_;
};

} // namespace homonym
