#pragma once

#include <homonym/internal/runtime/cluster/replica/members/peer_progress.hpp>

namespace homonym {

/// The parcels that a batch may still take. Each comes from its maker, or else is fetched from
/// whoever names it.
class parcel_pool {
public:
  /// Beyond this, parcels that no message of the open batch names are dropped, the oldest first.
  static constexpr std::size_t most_bytes = std::size_t{8} << 20U;

  /// A peer with this much waiting for it is sent no parcel. It asks, or copies the ledger.
  static constexpr std::size_t most_backlog = std::size_t{512} << 10U;

  parcel_pool(const surroundings& around, const seating& seats, const replica_store& store,
              const peer_progress& peers)
      : around_(around), seats_(seats), store_(store), peers_(peers) {}

  void put(shared_parcel added);

  /// Puts one of this node's making, and sends it to the voters.
  void publish(shared_parcel made);
  void serve(peer_id peer, const parcel_request& asked);

  /// All that the open batch may take.
  std::vector<parcel_id> ready() const;

  /// Whether all parcels of `batch` are here. Those that are stay until the batch is over, and the
  /// others will be fetched.
  bool secure(const value& batch, peer_id named_by);

  /// Call only after `secure` has returned true.
  std::vector<shared_parcel> parcels_of(const value& batch) const;

  /// Asks for those that are overdue. Returns when to call it again.
  duration chase();

  /// Whether one that is needed is on its way in.
  bool is_receiving() const;

  void batch_ended();
  std::size_t bytes() const { return bytes_; }

private:
  struct held_parcel {
    shared_parcel packed;
    std::size_t bytes = 0;
    bool is_named = false;
  };

  struct missing_parcel {
    std::vector<peer_id> holders;
    peer_id expected_from = 0;
    duration expected_since{};
    duration due{};
    unsigned requests = 0;
    transfer_watch transfer;
    bool is_arriving = false;
  };

  void miss(const parcel_id& id, peer_id named_by);

  const surroundings& around_;
  const seating& seats_;
  const replica_store& store_;
  const peer_progress& peers_;
  std::map<parcel_id, held_parcel> held_;
  std::size_t bytes_ = 0;
  std::map<parcel_id, missing_parcel> missing_;
};

} // namespace homonym
