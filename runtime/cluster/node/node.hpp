#pragma once

#include <memory>

#include <homonym/internal/runtime/cluster/network/network_options.hpp>
#include <homonym/internal/runtime/cluster/replica/basics/lock_interface.hpp>
#include <homonym/internal/runtime/cluster/replica/basics/node_interface.hpp>

namespace caf {
class actor_system;
} // namespace caf

namespace homonym {

/// Each field corresponds to the `homonym node` flag of the same name.
struct node_options {
  std::string id;
  network_options network;
  std::size_t size = 0; ///< If 0, the node only counts live nodes and elects a leader group.
  bool start_with_majority = false;
  std::string data_dir;
  duration period = std::chrono::milliseconds{100};
  std::optional<duration> assume_synchrony;
  std::optional<duration> replace_after = std::chrono::seconds{5}; ///< Empty means `never`.
  bool observer = false;
  /// Set by `--propose`. The node may be one of a cluster's first voters, but is never a spare.
  bool is_short_lived = false;
  bool join_only = false;
  std::size_t min_size = 0; ///< 0: it never shrinks the cluster when it leaves.
};

/// One node of a cluster, with its networking and storage. Every member function may be called from
/// any thread. Each handler is called exactly once, usually on CAF's I/O thread.
class node {
public:
  /// Throws an `input_error` for bad options, and an `environment_error` for a port, a certificate
  /// or a data directory that cannot be used. `system` must have been configured with
  /// `prepare_for_nodes` or an equivalent.
  node(caf::actor_system& system, const node_options& options, node_events events = {});
  node(const node&) = delete;
  node& operator=(const node&) = delete;

  /// Hands its seat to a spare if there is one, which takes 1.3 s at most, or 5 s with `min_size`,
  /// and waits for a write that is under way. Must not be called from a handler.
  ~node();

  /// The listening address, as "HOST:PORT".
  std::string address() const;
  node_status status() const;

  /// Proposes `value`. The outcome has the value that is decided for `key`, which may be another
  /// proposer's.
  void propose(std::string_view key, std::string_view value, duration timeout,
               outcome_handler done);

  /// Sees every decision that any node had reported before this call.
  void read(std::string_view key, duration timeout, outcome_handler done);

  /// Lists the decisions whose keys have a prefix, including all that any node had reported before
  /// this call. If the outcome has `more` set, call again with its last revision as `after`.
  void list(list_options range, duration timeout, outcome_handler done);

  /// Answers with the next decisions after revision `after` as soon as this node has any, or with
  /// none after `timeout`. To follow the ledger without gaps or repeats, call it again with the
  /// last revision received, on any node.
  void watch(std::uint64_t after, duration timeout, outcome_handler done);

  /// Waits until every linked node has the decision for `key`, which this node must have.
  void spread(std::string_view key, duration timeout, outcome_handler done);

  /// Waits in line for the lowest free slot of a lock, and returns a ticket for `cancel`. The
  /// caller must count the lease's ttl from before this call, so after a long wait, renew the lease
  /// before relying on it.
  std::uint64_t acquire(std::string_view lock, lock_options options, duration timeout,
                        lock_handler done);

  /// Cancels an `acquire`. Its handler may still get a lease that has already been granted.
  void cancel(std::uint64_t ticket);

  // Any node of the cluster can renew or release any lease.
  void renew(std::string_view lock, std::uint64_t fence, duration timeout, lock_handler done);
  void release(std::string_view lock, std::uint64_t fence, duration timeout, lock_handler done);

  /// Releases a lease whose grant never reached the client. Does nothing if a repeat of the request
  /// has taken the lease over.
  void give_back(std::string_view lock, std::uint64_t fence, duration timeout, lock_handler done);

  /// Stops a lease from being renewed. Its slot is freed when it is released or its term ends.
  void revoke(std::string_view lock, std::uint64_t fence, duration timeout, lock_handler done);

  // These see every grant and release that any node had reported before the call.
  void locks(lock_range range, duration timeout, lock_handler done);
  void holders(std::string_view lock, duration timeout, lock_handler done);

  /// Reloads the TLS files in the background. The node also does so by itself when they change.
  void reload_certificates();

  /// Sets the wanted size of the cluster. The seats follow, as `status` shows.
  void resize(std::size_t size, duration timeout, outcome_handler done);
  /// Says that the node will soon be destroyed, so that it takes no seat meanwhile.
  void prepare_to_stop();

private:
  struct parts;
  std::unique_ptr<parts> parts_;
};

} // namespace homonym
