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

/// What the router actor of a node offers to the logic that it runs.
class mesh_host {
public:
  virtual ~mesh_host() = default;
  virtual mesh& peers() = 0;
  virtual process_port& processes() = 0;
  virtual void spawn(process_number process, algorithm_stack stack) = 0;

  /// Since the actor started.
  virtual duration now() const = 0;
};

/// The logic of a router among others. All calls come on one thread. An exception other than a
/// `wire_error` from `heard` ends the node.
class mesh_service : public mesh_listener {
public:
  virtual void start(mesh_host& host) = 0;

  /// Only for the processes that it has spawned through its host.
  virtual void reported(process_number /*process*/, std::vector<effect>&& /*done*/) {}

  /// Called every `mesh_tick`.
  virtual void tick() = 0;

  /// Called when a burst of events has been dealt with and its frames are on their way.
  /// Returns when it wants to be called at the latest.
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

  /// Where it listens, with the real port if 0 was asked for.
  const host_port& address() const { return address_; }

  /// Runs `job` on the service's thread, unless the node has failed.
  void post(std::function<void(mesh&)> job);

  /// Without TLS these do nothing, and give none.
  void reload_certificates();
  std::optional<std::chrono::sys_seconds> certificate_expiry() const;

private:
  struct running;

  host_port address_;
  std::unique_ptr<running> running_;
};

/// From the operating system, so that clones differ.
std::uint64_t random_token();

} // namespace homonym
