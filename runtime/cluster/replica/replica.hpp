#pragma once

#include <memory>

#include <homonym/internal/runtime/cluster/replica/clients/lock_request.hpp>
#include <homonym/internal/runtime/cluster/replica/clients/waiting_requests.hpp>
#include <homonym/internal/runtime/cluster/replica/ports/ports.hpp>

namespace homonym {

/// All of a node's logic. Events come in through these functions, on one thread, and effects leave
/// through the ports. An exception other than a `wire_error` from `heard` ends the node.
class replica {
public:
  /// To shrink a cluster may take many batches, and a leaver that gives up may take the majority
  /// with it.
  static duration longest_handover(std::size_t min_size);

  /// Reads the disk. Throws an `input_error` if that belongs to another cluster.
  explicit replica(surroundings around);
  replica(const replica&) = delete;
  replica& operator=(const replica&) = delete;
  ~replica();

  void start(network_port& network);

  /// Called again whenever the path to `peer` changes, since frames may then have been lost.
  void linked(peer_id peer);
  void unlinked(peer_id peer);
  void heard(peer_id peer, std::string_view payload);

  void submit(request asked);
  void submit(lock_request asked);
  void cancel(std::uint64_t ticket);

  void from_disk(disk_event happened);

  /// Call every `node_tick`.
  void tick();

  /// Call after each burst of events. Returns when it wants to be called at the latest.
  duration work();

  /// From now on it takes no seat. It goes on voting if it has one.
  void prepare_to_leave();
  /// Gives its seat to a spare, or else has it removed if --min-size allows. `done` is called when
  /// that is over, which may be never, so stop waiting after `longest_handover`.
  void leave(std::function<void()> done);

  /// Answers those who wait. No event may follow. An `orderly` end asks for the last writes.
  void close(bool orderly);

  /// The bytes of parcels, proposals and unsaved rows that it holds, for a check of its limits.
  std::size_t held_bytes() const;

private:
  struct parts;
  std::unique_ptr<parts> parts_;
};

} // namespace homonym
