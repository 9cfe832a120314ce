#pragma once

#include <homonym/internal/runtime/trials/simulated_cluster/simulated_disk.hpp>
#include <homonym/internal/runtime/trials/simulated_cluster/simulated_network.hpp>

namespace homonym {

/// What the machines of a run share.
struct simulated_world {
  const cluster_plan& plan;
  caf::actor_system& actors;
  timeline& time;
  run_log& log;
  simulated_network& network;
  std::function<void(machine_index, std::string_view key, std::string_view won)> on_decision;
  std::function<void(machine_index, duration expected)> on_write;
  std::function<void()> on_exit;
  std::function<void()> on_rebirth;

  std::uint64_t swaps = 0;       ///< The most that any node has known of.
  bool may_swap_soon = false;    ///< One has been proposed that none of those has made void.
  std::size_t seats = plan.size; ///< After those swaps.
  std::string cluster_id;        ///< Once any node has known of one.
};

/// Runs the shipped replica and mesh, life after life, with a clock and a disk of its own.
class simulated_machine final : public network_end,
                                private disk_owner,
                                private mesh_transport,
                                private mesh_listener,
                                private clock_port,
                                private chance_port {
public:
  simulated_machine(simulated_world& world, machine_index index);

  void start();
  void stop(bool loses_power);

  /// As SIGTERM does to a node whose command takes `drain` to end.
  void leave(duration drain);
  bool is_leaving() const { return leaving_since_ != never; }

  void set_paused(bool is_paused);
  void set_drift(std::int64_t parts_in_a_million);
  void step_wall_clock(duration by) { wall_offset_ += by; }
  void rename(std::string id) { id_ = std::move(id); }
  void wipe();
  simulated_disk& disk() { return disk_; }

  /// `done` is dropped if the node stops.
  void submit(request asked);
  void submit(lock_request asked);
  void cancel(std::uint64_t ticket);

  bool is_running() const override { return replica_.has_value(); }
  bool is_paused() const override { return is_paused_; }

  /// Since when it has run without a pause.
  duration awake_since() const { return awake_since_; }

  /// Rises whenever it stops.
  std::uint64_t life() const { return lives_; }

  /// As `/v1/status` and `/healthz` would give it. Only while it runs.
  const node_status& status() const { return status_; }

  std::size_t held_bytes() const { return replica_->held_bytes(); }

  /// Whether it has voted from the directory that it has now, and not heard of losing its seat.
  bool holds_a_seat() const { return holds_a_seat_; }

private:
  mesh& sockets() override { return mesh_.value(); }
  void end_burst() override;
  void wake(duration due);
  void hand_over();
  void take_notice(notice_level level, const std::string& text);
  void take_status(const node_status& latest);

  void tell_replica(std::function<void(replica&)> event) override;
  void write_began(duration expected) override { world_.on_write(index_, expected); }

  void dial(const host_port& target, const std::set<host_port>& /*skip*/) override {
    world_.network.dial(index_, target);
  }
  void write(connection_id to, std::string_view bytes) override;
  std::size_t backlog(connection_id of) const override { return world_.network.backlog(of); }
  void abort(connection_id connection) override { world_.network.abort(connection); }

  void linked(peer_id peer) override { replica_->linked(peer); }
  void unlinked(peer_id peer) override { replica_->unlinked(peer); }
  void heard(peer_id peer, std::string_view payload) override { replica_->heard(peer, payload); }

  duration now() const override;
  duration wall() const override { return now() + wall_offset_; }
  std::uint64_t token() override { return random_.next() | 1U; }

  simulated_world& world_;
  machine_index index_;
  std::string id_;
  random_source random_;
  simulated_disk disk_;

  duration clock_set_at_{}; // In true time.
  duration clock_set_to_;
  std::int64_t drift_ = 0;
  duration wall_offset_ = std::chrono::years{50};

  bool is_paused_ = false;
  duration awake_since_{};
  std::vector<std::function<void(replica&)>> held_events_;
  duration next_tick_{};
  duration alarm_ = never; // In true time.
  node_status status_;
  bool holds_a_seat_ = false;
  duration leaving_since_ = never;
  std::uint64_t lives_ = 0;
  std::optional<mesh> mesh_;
  std::optional<replica> replica_;
};

} // namespace homonym
