#pragma once

#include <functional>
#include <optional>
#include <string>
#include <vector>

#include <homonym/internal/messages/units.hpp>
#include <homonym/internal/runtime/base/errors.hpp>

namespace homonym {

struct api_reply {
  unsigned status = 0; ///< 0 if the node did not answer in time.
  std::string body;
  bool timed_out = false;
  std::optional<std::uint64_t> revision; ///< From its header, as is the next.
  std::optional<std::uint64_t> place;
  std::string
      cluster; ///< Its identity. Empty from a node that is in none, or of an earlier release.
};

struct api_call {
  std::string address; ///< HOST:PORT, perhaps after http:// or https://.
  std::string method = "GET";
  std::string target;
  std::string body;
  std::string token;
  std::optional<duration> patience;

  /// If set, takes a 200 each time that more of its body has come, with only that piece.
  std::function<void(const api_reply&)> on_piece;

  /// A node that is mute this long has frozen, unless it answers without promising a heartbeat.
  std::optional<duration> longest_silence;

  std::string ca; ///< For HTTPS. Empty: the system's authorities.

  /// As soon as one of these descriptors is readable, the call ends as if it had timed out.
  std::vector<int> interrupts;
  std::string cluster; ///< If set, the identity of the only cluster that may act on the request.
};

/// The node was reached, and then broke off.
class connection_lost : public environment_error {
public:
  using environment_error::environment_error;
};

/// Without the white space around it, since secrets often end in a newline. Throws an `input_error`
/// if the rest could not stand in a header.
std::string checked_token(std::string_view given);

/// Throws an `environment_error` if the node cannot be reached, or breaks off.
api_reply call_api(const api_call& call);

} // namespace homonym
