#pragma once

#include <chrono>
#include <cstdint>
#include <functional>
#include <string>
#include <vector>

#include <homonym/internal/messages/units.hpp>

// What a node and its users say to each other about locks.
namespace homonym {

namespace lock_limits {
inline constexpr std::size_t name_bytes = 1024;
inline constexpr std::size_t note_bytes = 1024;
inline constexpr std::size_t request_bytes = 128;
inline constexpr std::size_t slots = 16'384;
inline constexpr duration shortest_ttl = std::chrono::milliseconds{100};
inline constexpr duration longest_ttl = std::chrono::hours{24};

inline constexpr std::size_t waiters = 15'000; ///< At one node.
/// How many requests for a slot may be open at one node. Renewals and releases have a separate
/// limit of the same size.
inline constexpr std::size_t open_requests = 16'384;

/// Of all holders and waiters in a cluster. Each counts for its name, its note, its request and
/// `bytes_each`.
inline constexpr std::size_t total_bytes = std::size_t{4} << 20U;
inline constexpr std::size_t bytes_each = 128;

/// However short the timeout of `acquire` is, the voters get this long to say whether a slot is
/// free.
inline constexpr duration time_for_one_try = std::chrono::seconds{1};
} // namespace lock_limits

/// When our own holders act: in hundredths of the ttl, from before the last request that succeeded.
namespace lease_schedule {

inline constexpr int renewal = 20;
inline constexpr int last_start = 50; ///< Of the work.
inline constexpr int stop = 80;
inline constexpr int kill = 95;
inline constexpr duration longest_release = std::chrono::seconds{2};

} // namespace lease_schedule

struct lock_options {
  std::size_t slots = 1; ///< All who hold a lock at one time name the same number, unless `mixed`.
  duration ttl = std::chrono::seconds{10};
  std::string note;        ///< UTF-8, for those who look at the holders.
  std::uint64_t place = 0; ///< From an outcome that was `taken`, to go on waiting from there.
  bool mixed = false;      ///< Allows holders that named another number of slots, and this too.
  /// A token that no other caller uses. A repeat with it, at any node, keeps the place in line, and
  /// gets the same lease for as long as that lasts.
  std::string request;
};

/// It lasts for `ttl` from before the call that got or renewed it.
struct lease {
  std::size_t slot = 0;
  std::uint64_t fence = 0; ///< The revision of its grant.
  duration ttl{};
  std::string note;
  bool is_revoked = false; ///< It can no longer be renewed.
};

/// A lock that has holders or waiters.
struct lock_record {
  std::string name;
  std::size_t slots = 1;
  std::vector<lease> holders;
  std::vector<std::string> waiters; ///< Their notes, in the order of the line.
  std::size_t holder_count = 0;     ///< Both counts include those that `per_lock` left out.
  std::size_t waiter_count = 0;
};

struct lock_range {
  std::string prefix;
  std::string after; ///< A name.
  std::size_t limit = 1000;
  bool stale = false; ///< What this node has, which needs no majority and may lack the latest.
  /// The most holders, and the most waiters, to list for one lock.
  std::size_t per_lock = SIZE_MAX;
};

enum class lock_outcome_kind : std::uint8_t {
  done,
  taken,         ///< `acquire` only: every slot stayed taken, or the wait was cancelled.
  ended,         ///< There is no such lease, or no longer; or it cannot be renewed, being revoked.
  no_answer,     ///< A renewal or a release may still take effect. An `acquire` is withdrawn.
  overloaded,    ///< Nothing was started. Try again later.
  refused,       ///< The request breaks a limit, or the holders named another number of slots.
  needs_upgrade, ///< A node of an earlier release is linked, and could not follow this request.
};

struct lock_outcome {
  lock_outcome_kind kind = lock_outcome_kind::no_answer;
  std::string reason;      ///< Unless it is done.
  lease held;              ///< Of `acquire` and `renew`.
  std::uint64_t place = 0; ///< In the line, if an `acquire` has got no slot.

  std::size_t slots = 1; ///< Of `holders`, as is the next.
  std::vector<lease> holders;

  std::vector<lock_record> locks; ///< Of `locks`, in the order of their names.
  bool more = false;              ///< A limit has cut them short.
};

using lock_handler = std::function<void(lock_outcome)>;

} // namespace homonym
