#pragma once

#include <exception>
#include <functional>
#include <memory>

#include <homonym/internal/actors/process/algorithm_stack.hpp>
#include <homonym/internal/actors/process/process_port.hpp>
#include <homonym/internal/runtime/cluster/network/mesh.hpp>
#include <homonym/internal/runtime/cluster/network/network_options.hpp>

namespace caf {
class actor_system;
} // namespace caf

namespace homonym {

/// What `mesh_broker` provides to the `mesh_service` that it runs.
class mesh_host {
public:
  virtual ~mesh_host() = default;
  virtual mesh& peers() = 0;
  virtual process_port& processes() = 0;
  virtual void spawn(process_number process, algorithm_stack stack) = 0;

  /// The time since the broker started.
  virtual duration now() const = 0;
};

/// The logic that a node runs on top of the mesh. All calls come on one thread. An exception other
/// than a `wire_error` from `heard` ends the node.
class mesh_service : public mesh_listener {
public:
  virtual void start(mesh_host& host) = 0;

  /// Delivers the effects of a process. Called only for processes started with `mesh_host::spawn`.
  virtual void reported(process_number /*process*/, std::vector<effect>&& /*done*/) {}

  /// Called every `node_tick`.
  virtual void tick() = 0;

  /// Called after a burst of events has been handled and its frames have been flushed. Returns the
  /// latest time at which it must be called again.
  virtual duration work() = 0;
};

/// Runs a `mesh_service`, its process actors and its mesh on the thread of CAF's I/O layer.
class mesh_router {
public:
  /// Binds the port and loads the certificates, or throws. `system` must have the I/O module.
  mesh_router(caf::actor_system& system, const network_options& options, cluster_terms terms,
              mesh_service& service, notice_sink notice,
              std::function<void(std::exception_ptr)> failed);
  mesh_router(const mesh_router&) = delete;
  mesh_router& operator=(const mesh_router&) = delete;

  /// Returns once the service is no longer in use. Must not be called from the service.
  ~mesh_router();

  /// The listening address. If port 0 was requested, this has the port that was assigned.
  const host_port& address() const { return address_; }

  /// Runs `job` on the service's thread, unless the node has failed.
  void post(std::function<void(mesh&)> job);

  /// Without TLS, the first does nothing and the second returns no value.
  void reload_certificates();
  std::optional<std::chrono::sys_seconds> certificate_expiry() const;

private:
  struct running;

  host_port address_;
  std::unique_ptr<running> running_;
};

/// Returns a nonzero random number from the operating system, so that cloned machines differ.
std::uint64_t random_token();

} // namespace homonym
