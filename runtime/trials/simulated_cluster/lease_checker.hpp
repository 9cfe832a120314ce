#pragma once

#include <map>

#include <homonym/internal/runtime/cluster/replica/basics/lock_interface.hpp>
#include <homonym/internal/runtime/trials/simulated_cluster/run_log.hpp>

namespace homonym {

/// Judges what the holders of leases are told, by true time. A holder believes in its lease from
/// an answer until the ttl has passed on its own clock, or it begins to release. Holders are known
/// by their notes. Throws a `broken_property`.
class lease_checker {
public:
  explicit lease_checker(const timeline& time) : time_(time) {}

  void granted(const std::string& lock, const lease& given, duration asked_at, duration until,
               bool is_repeated = false);
  void renewed(std::uint64_t fence, duration asked_at, duration until);
  void revoked(std::uint64_t fence);

  /// A repeat of the request that got `fence` has got `again`.
  void granted_again(std::uint64_t fence, std::uint64_t again, duration asked_at) const;

  void releasing(std::uint64_t fence);

  /// A node has said that it is released, or has ended.
  void ended(std::uint64_t fence);

  /// The cluster has lost all its data. The next one knows nothing of the leases so far, but must
  /// give higher fences, and renew none of them.
  void all_lost();

  void listed(const std::string& lock, const std::vector<lease>& holders, duration asked_at) const;

private:
  struct belief {
    std::string lock;
    lease given;
    duration since{};
    duration until{};
    duration ended_at = never;
    duration revoked_at = never;
    bool is_lost = false;
    bool is_repeated = false; // A late repeat may get a lease of its own.
  };

  void believe(belief& holder, duration until);

  const timeline& time_;
  std::map<std::uint64_t, belief> by_fence_;
};

} // namespace homonym
