#pragma once

#include <functional>
#include <string>

#include <homonym/internal/runtime/cluster/http/api_exchange.hpp>
#include <homonym/internal/runtime/cluster/node/node.hpp>

namespace homonym {

/// What the program around a node adds to its API.
struct api_surroundings {
  notice_sink notice;
  std::function<std::uint64_t()> dropped_lines;
};

/// The routes of the HTTP API, and who may use them.
class api_routes {
public:
  /// Without a token it serves only requests that name a loopback host, which keeps out web pages
  /// whose own name has been pointed at this machine.
  api_routes(node& served, std::string token, api_surroundings around)
      : node_(served), token_(std::move(token)), around_(std::move(around)) {}

  /// Calls `respond` once, at once or later from another thread.
  api_promise serve(const api_request& request, const api_responder& respond) const;

  /// The next decisions for a stream, without waiting for new ones. `take` is called as `respond`
  /// is.
  void pull(std::uint64_t after, std::function<void(outcome)> take) const;

  /// Empty while the node is in no cluster. Only for the server's thread.
  const std::string& cluster_id() const;

private:
  std::optional<api_response> refusal_by_cluster(const std::string& named) const;
  std::optional<api_response> refusal_of(const api_request& request, std::string_view path) const;
  std::optional<api_response> report_for(std::string_view path, const query& asked) const;
  duration serve_list(const query& asked, const api_responder& respond) const;
  duration serve_decision(const api_request& request, std::string_view encoded_key,
                          const query& asked, const api_responder& respond) const;

  node& node_;
  std::string token_;
  api_surroundings around_;
  mutable std::string cluster_id_; // It never changes once it is known.
};

} // namespace homonym
