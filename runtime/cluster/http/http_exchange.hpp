#pragma once

#include <memory>
#include <poll.h>

#include <homonym/internal/runtime/cluster/http/api_addresses.hpp>
#include <homonym/internal/runtime/cluster/http/api_call.hpp>

namespace homonym {

/// One request on a connection of its own. It never blocks, so a client can have several under way.
class http_exchange {
public:
  http_exchange(const api_endpoint& to, const api_access& access, const api_call& call);
  http_exchange(http_exchange&& other) noexcept;
  ~http_exchange();

  const api_endpoint& endpoint() const;

  /// What to poll for. Its descriptor is negative once the exchange is over.
  pollfd awaited() const;

  /// Call when that is ready.
  void advance();

  bool is_over() const;
  bool is_connected() const;

  /// 0 until the head of the reply has come.
  unsigned status() const;
  bool promises_heartbeat() const;

  /// With as much of the body as has come since the last call. Throws an `environment_error` if the
  /// exchange has failed.
  api_reply take_reply();

private:
  struct state;
  std::unique_ptr<state> state_;
};

} // namespace homonym
