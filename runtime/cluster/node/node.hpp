#pragma once

#include <chrono>
#include <cstdint>
#include <exception>
#include <functional>
#include <map>
#include <memory>
#include <optional>
#include <string>
#include <string_view>

#include <homonym/internal/messages/units.hpp>
#include <homonym/internal/runtime/base/notice.hpp>
#include <homonym/internal/runtime/cluster/network/network_options.hpp>

namespace caf {
class actor_system;
} // namespace caf

namespace homonym {

namespace node_limits {
inline constexpr std::size_t voters = 255;
inline constexpr std::size_t identifier_bytes = 255;
inline constexpr std::size_t key_bytes = 1024;
inline constexpr std::size_t value_bytes = std::size_t{64} << 10U;
inline constexpr std::size_t undecided_keys = 1024;
inline constexpr std::size_t undecided_bytes = std::size_t{2} << 20U;
inline constexpr std::size_t waiting_requests = 4096;
} // namespace node_limits

/// Each is the flag of `homonym node` of the same name.
struct node_options {
  std::string id;
  network_options network;
  std::size_t size = 0; ///< 0: only count heads and elect a leader group.
  bool start_with_majority = false;
  std::string data_dir;
  duration period = std::chrono::milliseconds{100};
  std::optional<duration> assume_synchrony;
};

struct node_status {
  std::string id;
  std::size_t count = 0; ///< Live nodes, observers and this one included.
  std::map<std::string, std::size_t> trusted;
  std::optional<std::string> leader; ///< The smallest identifier among the live voters.
  std::size_t multiplicity = 0;
  bool is_leader = false;
  bool voter = false;

  std::size_t size = 0;
  std::size_t voters_reachable = 0;
  std::string waiting_for; ///< What keeps it from doing its job. Empty if nothing does.

  // These are brought up to date five times a second.
  std::size_t peers = 0;
  std::size_t undecided_keys = 0;
  std::uint64_t decisions = 0;
  std::uint64_t commits = 0;
  std::uint64_t bytes_sent = 0;
  std::uint64_t count_drops = 0;
};

enum class outcome_kind : std::uint8_t {
  decided,
  undecided,  ///< A read only: nothing had been decided when it began.
  no_answer,  ///< A proposal may still win later.
  overloaded, ///< Nothing was started. Try again later.
  refused,    ///< The request breaks a limit, or this node takes no decisions.
};

struct outcome {
  outcome_kind kind = outcome_kind::no_answer;
  std::string value;  ///< If decided.
  std::string reason; ///< Otherwise.
};

using outcome_handler = std::function<void(outcome)>;

/// Any may be left empty. They are called on CAF's I/O thread, and must not block.
struct node_events {
  /// The count, the leader group or this node's right to vote has changed.
  std::function<void(const node_status&)> on_change;

  /// The views last only as long as the call.
  std::function<void(std::string_view key, std::string_view value)> on_decision;
  notice_sink on_notice;

  /// The node has stopped for good, as it does when its database is damaged.
  std::function<void(std::exception_ptr)> on_failure;
};

/// One process of a cluster, with its router. Every member function may be called from any thread.
/// Each handler is called exactly once, usually on CAF's I/O thread.
class node {
public:
  /// Throws an `input_error` for bad options, and an `environment_error` for a port, a certificate
  /// or a data directory that cannot be used. `system` must have loaded `caf::io::middleman`.
  node(caf::actor_system& system, const node_options& options, node_events events = {});
  node(const node&) = delete;
  node& operator=(const node&) = delete;

  /// Leaves the cluster. Must not be called from a handler.
  ~node();

  /// Where it listens, as "HOST:PORT".
  std::string address() const;
  node_status status() const;

  /// Gives the one value that is decided for `key`, which may be another proposer's.
  void propose(std::string_view key, std::string_view value, duration timeout,
               outcome_handler done);

  /// Sees every decision that any node had reported before this call.
  void read(std::string_view key, duration timeout, outcome_handler done);

  /// Waits until every linked node has the decision for `key`, which this node must have.
  void spread(std::string_view key, duration timeout, outcome_handler done);

private:
  struct parts;
  std::unique_ptr<parts> parts_;
};

} // namespace homonym
