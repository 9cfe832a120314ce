#include <future>

#include <homonym/internal/runtime/base/durations.hpp>
#include <homonym/internal/runtime/cluster/node/replica_host.hpp>

namespace homonym {
namespace {

cluster_terms terms_of(const node_options& options) {
  return {options.network.cluster, options.size,
          options.assume_synchrony ? "quorum consensus with --assume-synchrony " +
                                         exact_duration(*options.assume_synchrony)
                                   : "an ordinary node"};
}

replica_settings settings_of(const node_options& options) {
  return {options.id,
          options.network.cluster,
          options.size,
          options.start_with_majority,
          options.data_dir,
          options.period,
          options.assume_synchrony,
          {},
          options.replace_after,
          options.observer,
          options.is_short_lived,
          options.join_only,
          options.min_size};
}

} // namespace

replica_host::replica_host(caf::actor_system& system, const node_options& options,
                           const node_events& events)
    : longest_handover_(replica::longest_handover(options.min_size)),
      disk_(options.size > 0 ? std::make_unique<threaded_disk>(settings_of(options), random_token(),
                                                               static_cast<disk_listener&>(*this))
                             : nullptr),
      replica_({settings_of(options), system, *this, *this, disk_.get(), events,
                [this](const node_status& latest) {
                  const std::lock_guard held{status_lock_};
                  status_ = latest;
                  status_at_ = now();
                },
                [this](revision_number revision, std::uint64_t decisions) {
                  const std::lock_guard held{status_lock_};
                  revision_ = revision;
                  decisions_ = decisions;
                }}) {
  if (disk_)
    disk_->mark_as_current();
  const std::lock_guard held{router_lock_};
  router_ = std::make_unique<mesh_router>(
      system, options.network, terms_of(options), static_cast<mesh_service&>(*this),
      events.on_notice, [this, report = events.on_failure](const std::exception_ptr& failure) {
        has_failed_ = true;
        replica_.close(false);
        report(failure);
      });
  address_ = router_->address().text();
}

replica_host::~replica_host() {
  // If the job is dropped without running, its promise is broken, which also ends the wait.
  auto left = std::make_shared<std::promise<void>>();
  const auto has_left = left->get_future();
  post([left = std::move(left)](replica& logic) { logic.leave([left] { left->set_value(); }); });
  has_left.wait_for(longest_handover_);

  std::unique_lock held{router_lock_};
  auto stopping = std::move(router_);
  held.unlock();
  stopping.reset();
  if (!has_failed_)
    replica_.close(true);
  disk_.reset();
}

void replica_host::post(std::function<void(replica&)> job) {
  const std::lock_guard held{router_lock_};
  if (router_)
    router_->post([this, job = std::move(job)](mesh&) { job(replica_); });
}

void replica_host::reload_certificates() {
  const std::lock_guard held{router_lock_};
  if (router_)
    router_->reload_certificates();
}

node_status replica_host::status() const {
  const std::scoped_lock held{status_lock_, router_lock_};
  auto latest = status_;
  latest.revision = revision_.get();
  latest.decisions = decisions_;
  latest.certificate_expiry = router_ ? router_->certificate_expiry() : std::nullopt;
  if (now() - status_at_ > longest_silence) {
    latest.waiting_for = "its own thread, which has stopped, or hangs on a read from the disk";
    latest.not_ready = latest.waiting_for;
    latest.is_leader = false;
  }
  return latest;
}

void replica_host::start(mesh_host& host) {
  host_ = &host;
  replica_.start(host.peers());
}

duration replica_host::work() {
  const auto wanted = replica_.work();
  return wanted == never ? never : wanted - now() + host_->now();
}

void replica_host::happened(disk_event event) {
  post([event = std::move(event)](replica& logic) mutable { logic.from_disk(std::move(event)); });
}

void replica_host::damaged(std::exception_ptr failure) {
  post([failure = std::move(failure)](replica&) { std::rethrow_exception(failure); });
}

} // namespace homonym
