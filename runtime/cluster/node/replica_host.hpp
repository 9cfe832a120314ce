#pragma once

#include <mutex>

#include <homonym/internal/runtime/base/clocks.hpp>
#include <homonym/internal/runtime/cluster/network/mesh_router.hpp>
#include <homonym/internal/runtime/cluster/node/node.hpp>
#include <homonym/internal/runtime/cluster/replica/replica.hpp>
#include <homonym/internal/runtime/cluster/storage/threaded_disk.hpp>

namespace homonym {

/// Runs a replica on CAF's I/O thread, with real sockets, a real disk and the system clocks.
class replica_host final : private mesh_service,
                           private disk_listener,
                           private clock_port,
                           private chance_port {
public:
  /// If the replica's thread publishes no status for this long, `status` reports the node as stuck.
  /// A disk read that hangs can cause that.
  static constexpr duration longest_silence = std::chrono::seconds{4};

  replica_host(caf::actor_system& system, const node_options& options, const node_events& events);
  ~replica_host() override;

  // These may be called from any thread.
  std::string address() const { return address_; }
  node_status status() const;
  void reload_certificates();

  /// Runs `job` on the replica's thread, unless the node has stopped.
  void post(std::function<void(replica&)> job);

private:
  void start(mesh_host& host) override;
  void linked(peer_id peer) override { replica_.linked(peer); }
  void unlinked(peer_id peer) override { replica_.unlinked(peer); }
  void heard(peer_id peer, std::string_view payload) override { replica_.heard(peer, payload); }
  void tick() override { replica_.tick(); }
  duration work() override;

  void happened(disk_event event) override;
  void damaged(std::exception_ptr failure) override;

  duration now() const override { return steady_time(); }
  duration wall() const override { return wall_time(); }
  std::uint64_t token() override { return random_token(); }

  mutable std::mutex status_lock_;
  node_status status_;
  duration status_at_{};
  revision_number revision_ = 0;
  std::uint64_t decisions_ = 0;

  // Recursive, because a job that CAF drops calls its request's handler at once, while `post` holds
  // this lock, and the handler may call `post` again.
  mutable std::recursive_mutex router_lock_;
  std::unique_ptr<mesh_router> router_;
  std::string address_;
  mesh_host* host_ = nullptr;
  bool has_failed_ = false;
  duration longest_handover_;
  std::unique_ptr<threaded_disk> disk_;
  replica replica_;
};

} // namespace homonym
