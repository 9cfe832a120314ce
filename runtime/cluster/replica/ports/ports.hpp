#pragma once

#include <homonym/internal/runtime/cluster/replica/basics/node_interface.hpp>
#include <homonym/internal/runtime/cluster/replica/ports/disk_port.hpp>

namespace caf {
class actor_system;
} // namespace caf

// All that a replica can do to the world. No call waits for a peer or for a sync, and none comes
// back into the replica before it returns.
namespace homonym {

/// Housekeeping goes at this pace, and counts patience in these ticks. A node that was itself
/// stopped therefore blames neither its peers nor its disk.
inline constexpr std::chrono::milliseconds node_tick{200};

class clock_port {
public:
  virtual ~clock_port() = default;

  /// Never steps, and means nothing to another node.
  virtual duration now() const = 0;

  /// Since the Unix epoch.
  virtual duration wall() const = 0;
};

class chance_port {
public:
  virtual ~chance_port() = default;

  /// Never 0, and different on clones.
  virtual std::uint64_t token() = 0;
};

class network_port {
public:
  virtual ~network_port() = default;
  virtual peer_id self() const = 0;
  virtual void send(peer_id to, std::string_view payload) = 0;
  virtual void broadcast(std::string_view payload) = 0;
  virtual std::uint64_t bytes_sent() const = 0;

  /// The bytes that are waiting to leave for a peer.
  virtual std::size_t backlog(peer_id peer) const = 0;

  /// If a frame from `peer` has arrived in part, a number that changes as more of it does.
  virtual std::optional<std::uint64_t> unfinished_frame(peer_id peer) const = 0;

  /// Whether every known address has been tried once, to the end of its handshake.
  virtual bool has_looked_everywhere() const = 0;

  /// One that has accepted a connection and never said hello, as a frozen node does, or one with
  /// another secret.
  virtual std::optional<std::string> mute_address() const = 0;

  /// A seed that is not this node, unless some seed has led to a peer that is linked now.
  virtual std::optional<std::string> awaited_seed() const = 0;

  /// The newest version of the wire that a linked peer reads.
  virtual unsigned version_of(peer_id peer) const = 0;

  /// The --size of a linked peer.
  virtual std::size_t size_of(peer_id peer) const = 0;
  /// Where a linked peer can be dialled, in a form that `recall` takes in a later run.
  virtual std::string address_of(peer_id peer) const = 0;

  /// The same for people, also of this node.
  virtual std::string name_of(peer_id peer) const = 0;
  virtual void recall(std::string_view address) = 0;
};

/// The simulator makes these small, so that a short run crosses every boundary.
struct log_sizes {
  std::size_t parcel_bytes = std::size_t{256} << 10U;
  std::size_t page_bytes = std::size_t{256} << 10U;
  std::size_t generation_bytes = std::size_t{2} << 20U;
  std::size_t checkpoint_bytes = std::size_t{2} << 20U;
  std::size_t ended_claims = 4096; ///< Part of the formats, since it bears on the ledger's steps.
};

/// All but `sizes` are as in `node_options`.
struct replica_settings {
  std::string id;
  std::string cluster;
  std::size_t size = 0; ///< Only for founding a cluster. From then on, ask `seating`.
  bool start_with_majority = false;
  std::string data_dir;
  duration period{};
  std::optional<duration> assume_synchrony;
  log_sizes sizes;
  std::optional<duration> replace_after;
  bool observer = false;
  bool is_short_lived = false;
  bool join_only = false;
  std::size_t min_size = 0;
};

/// What the parts of a replica share.
struct surroundings {
  replica_settings settings;
  caf::actor_system& actors;
  clock_port& clock;
  chance_port& chance;
  disk_port* disk = nullptr; ///< Null without a size.
  node_events events;        ///< None may be empty.
  std::function<void(const node_status&)> publish_status;

  /// Before anyone is told of a new decision.
  std::function<void(revision_number, std::uint64_t decisions)> publish_revision;

  /// Hears of each branch that is worth a test, by a literal name.
  std::function<void(std::string_view)> note = [](std::string_view) {};
  network_port* network = nullptr; ///< From `replica::start` on.
};

} // namespace homonym
