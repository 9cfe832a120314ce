#pragma once

#include <functional>
#include <string>

#include <homonym/internal/runtime/cluster/node/node.hpp>

namespace homonym {

struct api_request {
  std::string_view method;
  std::string_view target;
  std::string_view host;
  std::string_view authorization;
  std::string body;
};

struct api_response {
  unsigned status = 200;
  std::string body;
  std::string_view content_type = "text/plain; charset=utf-8";
  std::string_view allow;
  bool streams_events = false; ///< Events follow the body until the connection closes.
};

/// The routes of the HTTP API, and who may use them.
class api_routes {
public:
  static constexpr duration default_timeout = std::chrono::seconds{5};
  static constexpr duration longest_timeout = std::chrono::minutes{10};

  /// Without a token it serves only requests that name a loopback host, which keeps out web pages
  /// whose own name has been pointed at this machine.
  api_routes(node& served, std::string token) : node_(served), token_(std::move(token)) {}

  /// Calls `respond` once, at once or later from another thread.
  void serve(const api_request& request, const std::function<void(api_response)>& respond) const;

private:
  std::optional<api_response> refusal_of(const api_request& request) const;
  void serve_decision(const api_request& request,
                      const std::function<void(api_response)>& respond) const;

  node& node_;
  std::string token_;
};

} // namespace homonym
