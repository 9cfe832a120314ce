#pragma once

#include <array>
#include <chrono>
#include <cstdint>
#include <exception>
#include <functional>
#include <map>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include <homonym/internal/messages/units.hpp>
#include <homonym/internal/runtime/base/notice.hpp>

// What a node and its users say to each other.
namespace homonym {

namespace node_limits {
inline constexpr std::size_t voters = 255;
inline constexpr std::size_t identifier_bytes = 255;
inline constexpr std::size_t key_bytes = 1024;
inline constexpr std::size_t value_bytes = std::size_t{64} << 10U;
inline constexpr std::size_t undecided_keys = 1024;
inline constexpr std::size_t undecided_bytes = std::size_t{2} << 20U;
inline constexpr std::size_t waiting_requests = 4096;
inline constexpr std::size_t recent_swaps = 16;
inline constexpr std::size_t listed_decisions = 10'000;
inline constexpr std::size_t listed_bytes = std::size_t{1} << 20U;
} // namespace node_limits

/// A histogram of how long the disk took to make a write durable.
struct sync_times {
  static constexpr std::array<std::int64_t, 13> bounds_in_us{
      250,    500,     1'000,   2'500,   5'000,     10'000,   25'000,
      50'000, 100'000, 250'000, 500'000, 1'000'000, 5'000'000};

  std::array<std::uint64_t, bounds_in_us.size()> within{}; ///< Each includes those before it.
  std::uint64_t count = 0;
  duration total{};

  void add(duration took) {
    ++count;
    total += took;
    for (std::size_t bound = 0; bound < within.size(); ++bound)
      within.at(bound) += took.count() <= bounds_in_us.at(bound) ? 1U : 0U;
  }
};

struct cluster_member {
  std::optional<std::string> id; ///< None for a voter that this node has never met, as is the next.
  std::optional<std::string> address;
  bool voter = false;
  bool alive = false;
  std::uint64_t revision = 0;
  std::size_t seat = 0; ///< From 1. 0 unless it is a voter.
  bool spare = false;
  bool is_this_node = false;
};

struct voter_swap {
  std::size_t seat = 0; ///< From 1.
  std::string id;       ///< Of the node that has taken it. Empty if the seat was removed.
  std::uint64_t revision = 0;
  std::chrono::sys_seconds seen_at{}; ///< By this node's clock.
};

struct node_status {
  std::string id;
  std::size_t count = 0; ///< Live nodes, observers and this one included.
  std::map<std::string, std::size_t> trusted;
  std::optional<std::string> leader; ///< The smallest identifier among the live voters.
  std::size_t multiplicity = 0;
  bool is_leader = false;
  bool voter = false;

  std::size_t size = 0; ///< The wanted number of seats.
  std::size_t voters_reachable = 0;
  std::string waiting_for; ///< What keeps it from doing its job. Empty if nothing does.

  // These are brought up to date five times a second.
  std::size_t peers = 0;
  std::size_t undecided_keys = 0;
  std::uint64_t decisions = 0;
  std::uint64_t commits = 0;
  std::uint64_t bytes_sent = 0;
  std::uint64_t count_drops = 0;
  sync_times syncs;
  std::optional<std::chrono::sys_seconds> certificate_expiry; ///< With TLS.

  std::uint64_t revision = 0; ///< Of the last change that it has. This is always up to date.

  std::string cluster;
  std::string not_ready; ///< Why a rollout should wait for this node. Empty if it need not.
  std::vector<cluster_member> members;
  std::size_t spares = 0;

  /// How many more voters may fail. None without a size or a majority.
  std::optional<std::size_t> tolerated_failures;

  std::uint64_t swaps = 0;             ///< Seats that have changed hands, or were added or removed.
  std::optional<voter_swap> last_swap; ///< The last that this node has seen give a seat to a node.

  std::size_t leases = 0; ///< In the whole cluster, as is the next.
  std::size_t lock_waiters = 0;

  /// Tells this cluster from any other, even of the same name. Empty until the node is in one, and
  /// the same from then on.
  std::string cluster_id;
  std::optional<std::chrono::sys_seconds> founded_at; ///< By its founder's clock, if known.
  std::vector<std::string> rivals; ///< Addresses of linked nodes of other clusters with this name.

  std::size_t seats = 0; ///< The present number, of which quorums are taken.
  /// What keeps the cluster from having `size` seats for good. Empty if nothing does.
  std::string resize_waits_for;
  /// The last changes of seats that this node has seen, oldest first.
  std::vector<voter_swap> recent_swaps;
};

enum class outcome_kind : std::uint8_t {
  decided,
  undecided,     ///< A read only: nothing had been decided when it began.
  no_answer,     ///< A proposal may still win later.
  overloaded,    ///< Nothing was started. Try again later.
  refused,       ///< The request breaks a limit, or this node takes no decisions.
  needs_upgrade, ///< A resize only: a node of an earlier release is linked.
};

struct decision_record {
  std::string key;
  std::string value;
  std::uint64_t revision = 0;
};

struct list_options {
  std::string prefix;
  std::uint64_t after = 0; ///< A revision.
  std::size_t limit = 1000;
  bool stale = false; ///< Only what this node has, which needs no majority and may lack the latest.
  bool from_the_end = false; ///< The last `limit` of them, still in the order of their revisions.
};

struct outcome {
  outcome_kind kind = outcome_kind::no_answer;
  std::string value;  ///< If decided.
  std::string reason; ///< Otherwise.

  /// Of the decision. 0 for one of an earlier release, while the cluster is being upgraded. For a
  /// list, that of the last decision that the node has.
  std::uint64_t revision = 0;

  std::vector<decision_record> decisions; ///< Of `list` and `watch`, in the order of revisions.
  bool more = false;                      ///< A limit has cut them short.
};

using outcome_handler = std::function<void(outcome)>;

/// Any may be left empty. They are called on CAF's I/O thread, and must not block.
struct node_events {
  /// The count, the leader group, this node's right to vote or a voter has changed.
  std::function<void(const node_status&)> on_change;

  /// The views last only as long as the call.
  std::function<void(std::string_view key, std::string_view value)> on_decision;
  notice_sink on_notice;

  /// The node has stopped for good, as it does when its database is damaged.
  std::function<void(std::exception_ptr)> on_failure;
};

} // namespace homonym
