#pragma once

#include <functional>
#include <string>

#include <homonym/internal/runtime/cluster/http/api_exchange.hpp>
#include <homonym/internal/runtime/cluster/node/node.hpp>

namespace homonym {

/// Callbacks that the program hosting a node provides to its API.
struct api_surroundings {
  notice_sink notice;
  std::function<std::uint64_t()> dropped_lines;
  /// Of the API's own certificate. The server sets this.
  std::function<std::optional<std::chrono::sys_seconds>()> certificate_expiry = [] {
    return std::nullopt;
  };
};

/// The routes of the HTTP API, and who may use them.
class api_routes {
public:
  /// Without a token, only requests whose Host header names loopback are served. That keeps out web
  /// pages that use DNS rebinding.
  api_routes(node& served, std::string token, api_surroundings around)
      : node_(served), token_(std::move(token)), around_(std::move(around)) {}

  /// Whether it checks the health, or is about a lease that is held. A full node still serves
  /// those.
  static bool is_vital(const api_request& request);

  /// Calls `respond` exactly once, either immediately or later from another thread.
  api_promise serve(const api_request& request, const api_responder& respond) const;

  /// Fetches the decisions after revision `after` for an event stream, without waiting for new
  /// ones. Calls `take` once, either immediately or later from another thread.
  void pull(std::uint64_t after, std::function<void(outcome)> take) const;

  /// The cluster's identity, or empty while the node is in none. Call only on the server's thread.
  const std::string& cluster_id() const;

private:
  struct target;

  std::optional<api_response> refusal_by_cluster(const std::string& named) const;
  std::optional<api_response> refusal_of(const api_request& request, const target& wanted) const;
  api_response report_for(const target& wanted) const;
  duration serve_list(const query& asked, const api_responder& respond) const;
  duration serve_resize(const api_request& request, const query& asked,
                        const api_responder& respond) const;
  duration serve_decision(const api_request& request, std::string_view encoded_key,
                          const query& asked, const api_responder& respond) const;

  node& node_;
  std::string token_;
  api_surroundings around_;
  mutable std::string cluster_id_; // Cached, since it never changes once it is known.
};

} // namespace homonym
