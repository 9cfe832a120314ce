#pragma once

#include <memory>

#include <homonym/internal/runtime/cluster/network/network_options.hpp>
#include <homonym/internal/runtime/cluster/replica/basics/lock_interface.hpp>
#include <homonym/internal/runtime/cluster/replica/basics/node_interface.hpp>

namespace caf {
class actor_system;
} // namespace caf

namespace homonym {

/// Each is the flag of `homonym node` of the same name.
struct node_options {
  std::string id;
  network_options network;
  std::size_t size = 0; ///< 0: only count heads and elect a leader group.
  bool start_with_majority = false;
  std::string data_dir;
  duration period = std::chrono::milliseconds{100};
  std::optional<duration> assume_synchrony;
  std::optional<duration> replace_after = std::chrono::seconds{5}; ///< None: `never`.
  bool observer = false;
  bool is_short_lived = false; ///< As with `--propose`: it may be a first voter, but is no spare.
  bool join_only = false;
};

/// One process of a cluster, with its router. Every member function may be called from any thread.
/// Each handler is called exactly once, usually on CAF's I/O thread.
class node {
public:
  /// Throws an `input_error` for bad options, and an `environment_error` for a port, a certificate
  /// or a data directory that cannot be used. `system` needs `prepare_for_nodes`, or its like.
  node(caf::actor_system& system, const node_options& options, node_events events = {});
  node(const node&) = delete;
  node& operator=(const node&) = delete;

  /// Hands its seat to a spare if there is one, which takes 1.3 s at most, and waits for a write
  /// that is under way. Must not be called from a handler.
  ~node();

  /// Where it listens, as "HOST:PORT".
  std::string address() const;
  node_status status() const;

  /// Gives the one value that is decided for `key`, which may be another proposer's.
  void propose(std::string_view key, std::string_view value, duration timeout,
               outcome_handler done);

  /// Sees every decision that any node had reported before this call.
  void read(std::string_view key, duration timeout, outcome_handler done);

  /// The decisions whose keys have a prefix, including all that any node had reported before this
  /// call. If the outcome has `more`, go on after its last revision.
  void list(list_options range, duration timeout, outcome_handler done);

  /// The next decisions after a revision, as soon as this node has any; none after `timeout`. Call
  /// it again with the last revision to follow the ledger, on any node, with no gap and no repeat.
  void watch(std::uint64_t after, duration timeout, outcome_handler done);

  /// Waits until every linked node has the decision for `key`, which this node must have.
  void spread(std::string_view key, duration timeout, outcome_handler done);

  /// Waits in line for the lowest free slot of a lock, and returns a ticket for `cancel`. The lease
  /// counts from before this call, so after a long wait, renew it before you rely on it.
  std::uint64_t acquire(std::string_view lock, lock_options options, duration timeout,
                        lock_handler done);

  /// Ends that wait. Its handler may already be on its way with a lease.
  void cancel(std::uint64_t ticket);

  // Any node of the cluster can renew or release any lease.
  void renew(std::string_view lock, std::uint64_t fence, duration timeout, lock_handler done);
  void release(std::string_view lock, std::uint64_t fence, duration timeout, lock_handler done);

  /// Releases a lease that its caller has never heard of, unless a repeat of the request has it.
  void give_back(std::string_view lock, std::uint64_t fence, duration timeout, lock_handler done);

  /// The lease can no longer be renewed. Its slot passes on when it is released or its term ends.
  void revoke(std::string_view lock, std::uint64_t fence, duration timeout, lock_handler done);

  // These see every grant and release that any node had reported before the call.
  void locks(lock_range range, duration timeout, lock_handler done);
  void holders(std::string_view lock, duration timeout, lock_handler done);

  /// Loads the TLS files again soon, as it does by itself when they change.
  void reload_certificates();

private:
  struct parts;
  std::unique_ptr<parts> parts_;
};

} // namespace homonym
