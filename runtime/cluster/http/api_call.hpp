#pragma once

#include <functional>
#include <optional>
#include <string>
#include <vector>

#include <homonym/internal/runtime/base/durations.hpp>
#include <homonym/internal/runtime/base/errors.hpp>

// One request to a node, and its reply, as a client sees them.
namespace homonym {

struct api_reply {
  unsigned status = 0; ///< 0 if the node did not answer in time.
  std::string body;
  bool timed_out = false;
  std::optional<std::uint64_t> revision; ///< This and the next two come from response headers.
  std::optional<std::uint64_t> place;
  /// The cluster's identity. Empty if the node is in no cluster, or runs an earlier release.
  std::string cluster;
};

/// Every request of the API may be repeated, so a client may send it to one node after another.
struct api_call {
  std::string method = "GET";
  std::string target;
  std::string body;
  std::optional<duration> patience;
  std::string cluster; ///< If set, the identity of the only cluster that may act on the request.

  /// If set, the body of a 200 response is streamed: this is called with each new piece of it.
  std::function<void(const api_reply&)> on_piece;
  /// A node that sends nothing for this long counts as frozen. The limit no longer applies once the
  /// node has begun a response that promises no heartbeat.
  std::optional<duration> longest_silence;

  /// Whenever one of these descriptors is readable, the client calls `is_called_off`, which must
  /// consume the event. If that returns true, the call ends as if it had timed out.
  std::vector<int> interrupts;
  std::function<bool()> is_called_off;
};

/// Nothing listens at the address, or the name does not resolve. Either may be temporary.
class node_unreachable : public environment_error {
public:
  using environment_error::environment_error;
};

/// The connection to the node was made, and then broke.
class connection_lost : public environment_error {
public:
  using environment_error::environment_error;
};

} // namespace homonym
