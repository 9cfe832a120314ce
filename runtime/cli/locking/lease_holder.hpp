#pragma once

#include <homonym/internal/runtime/cli/locking/patient_client.hpp>
#include <homonym/internal/runtime/cluster/replica/basics/lock_interface.hpp>

namespace homonym {

/// Gets a lease over HTTP, and keeps it for as long as a command runs.
class lease_holder {
public:
  lease_holder(patient_client& client, guarded_command& command, std::string_view lock,
               lock_options options);
  lease_holder(const lease_holder&) = delete;
  lease_holder& operator=(const lease_holder&) = delete;

  /// If an exception has left the command running, the lease is left to run out.
  ~lease_holder() {
    if (!command_.is_running())
      release();
  }

  enum class attempt : std::uint8_t {
    ready,             ///< It has a lease with most of its time left.
    busy,              ///< Others hold every slot.
    after_old_cluster, ///< It has a lease, but a holder of the cluster before may still run.
    failed,
  };

  /// Waits in line for a while, until `deadline` or a signal at most. The next call goes on from
  /// the same place in the line.
  attempt try_to_acquire(duration deadline);

  /// None if the cluster does not say at once.
  std::optional<lock_record> look_at_holders();

  const lease& held() const { return held_.value(); }

  /// Returns once the command and all its descendants are gone.
  void run_command();

  void renew_if_due(on_news then);

  /// If the cluster is away for long, the lease is left to run out.
  void release();

private:
  api_reply ask_for_slot(duration wait);
  std::string fenced_target() const;
  bool is_fresh() const;
  void forget_other_clusters();
  guard_order order_for(const lease& given) const;

  patient_client& client_;
  guarded_command& command_;
  std::string route_;
  lock_options options_;
  unsigned clusters_left_ = 0;
  std::optional<lease> held_;
  bool is_renewable_ = false; // If not, it may still be there, being revoked.
  duration counts_from_{};
  duration renew_at_{};
  duration last_usable_{};
  duration first_wait_ =
      std::chrono::seconds{1}; // Short, to learn the place in line before the node can fail.
  duration renewal_wait_ = std::chrono::seconds{5}; // Short, in case a connection dies silently.
};

/// Before a request that has failed is made again.
inline constexpr duration pause_between_tries = std::chrono::milliseconds{100};

} // namespace homonym
