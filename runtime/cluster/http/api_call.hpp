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
  std::optional<std::uint64_t> revision; ///< From its header, as are the next two.
  std::optional<std::uint64_t> place;
  std::string cluster; ///< Empty from a node that is in none, or is of an earlier release.
};

/// Every request of the API may be repeated, so a client may send it to one node after another.
struct api_call {
  std::string method = "GET";
  std::string target;
  std::string body;
  std::optional<duration> patience;
  std::string cluster; ///< If set, the identity of the only cluster that may act on the request.

  /// If set, takes a 200 each time that more of its body has come, with only that piece.
  std::function<void(const api_reply&)> on_piece;
  /// A node that is mute this long has frozen, unless it answers without promising a heartbeat.
  std::optional<duration> longest_silence;

  /// Whenever one of these descriptors is readable, `is_called_off` has to deal with that. If it
  /// returns true, the call ends as if it had timed out.
  std::vector<int> interrupts;
  std::function<bool()> is_called_off;
};

/// Nothing listens there, or the name does not resolve, which may both change.
class node_unreachable : public environment_error {
public:
  using environment_error::environment_error;
};

/// The node was reached, and then broke off.
class connection_lost : public environment_error {
public:
  using environment_error::environment_error;
};

} // namespace homonym
