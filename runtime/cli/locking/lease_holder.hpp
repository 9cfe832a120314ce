#pragma once

#include <homonym/internal/runtime/cli/locking/guarded_command.hpp>
#include <homonym/internal/runtime/cli/locking/patient_client.hpp>
#include <homonym/internal/runtime/cli/locking/waiting.hpp>
#include <homonym/internal/runtime/cluster/replica/lock_interface.hpp>

namespace homonym {

/// Gets a lease over HTTP, and keeps it for as long as a command runs.
class lease_holder {
public:
  lease_holder(patient_client& client, signal_inbox& signals, std::string_view lock,
               lock_options options);
  lease_holder(const lease_holder&) = delete;
  lease_holder& operator=(const lease_holder&) = delete;
  ~lease_holder() { release(); }

  /// Waits in line for a while, until `deadline` or a signal at most. Returns whether it has a
  /// lease with most of its time left. The next call goes on from the same place in the line.
  bool try_to_acquire(duration deadline);
  const lease& held() const { return held_.value(); }

  /// Passes signals on, and returns once the command and all its descendants are gone.
  guard_report run(guarded_command& command);

  void renew_if_due(const std::vector<int>& interrupts);

  /// If the node is away for long, the lease is left to run out.
  void release();

private:
  std::string fenced_target() const;
  bool is_fresh() const;
  duration earliest_start() const;
  void forget_other_clusters();
  guard_order order_for(const lease& given) const;

  patient_client& client_;
  signal_inbox& signals_;
  std::string route_;
  lock_options options_;
  std::optional<lease> held_;
  std::optional<duration> met_new_cluster_at_;
  duration counts_from_{};
  duration renew_at_{};
  duration last_usable_{};
  duration renewal_wait_ = std::chrono::seconds{5}; // Short, in case a connection dies silently.
};

/// Before a request that has failed is made again.
inline constexpr duration pause_between_tries = std::chrono::milliseconds{100};

} // namespace homonym
