#pragma once

#include <homonym/internal/runtime/cluster/http/api_addresses.hpp>
#include <homonym/internal/runtime/cluster/http/api_call.hpp>

namespace homonym {

/// Makes calls to whichever node of `--api` works.
///
/// It asks all of them for their health at once, and takes the first that is healthy, so a frozen
/// one costs no time. It stays with that node until a call to it fails, or is slow while the node
/// does not show itself healthy. The call is then repeated at another.
class api_client {
public:
  static constexpr duration usual_reaction_time = std::chrono::milliseconds{400};

  /// A node gets `reaction_time` to show its health. Throws an `input_error`.
  explicit api_client(api_access access, duration reaction_time = usual_reaction_time);

  /// Throws an `environment_error` if no node can be reached, or the last one breaks off.
  api_reply call(const api_call& asked);

private:
  class attempt;

  api_access access_;
  duration reaction_time_;
  /// Between two checks of the node at which a call waits. It grows while the node stays healthy,
  /// so that thousands of waiters do not keep it busy.
  duration between_probes_ = reaction_time_;
  api_addresses addresses_;
  std::optional<api_endpoint> chosen_;
};

} // namespace homonym
