#pragma once

#include <functional>
#include <string>

#include <homonym/internal/runtime/cluster/http/query.hpp>
#include <homonym/internal/runtime/cluster/node/node.hpp>

namespace homonym {

struct api_request {
  std::string method;
  std::string target;
  std::string host;
  std::string authorization;
  std::string body;
};

/// Events follow the body until the connection closes.
struct event_stream {
  std::optional<duration> heartbeat;
  std::optional<std::uint64_t> after; ///< None if the node takes no decisions.
};

struct api_response {
  unsigned status = 200;
  std::string body;
  std::string_view content_type = "text/plain; charset=utf-8";
  std::string headers; ///< Further ones, each with its CRLF.
  std::optional<event_stream> stream;
  std::function<std::string()> make_body; ///< If set, spares the node's thread that work.
};

/// What the program around a node adds to its API.
struct api_surroundings {
  notice_sink notice;
  std::function<std::uint64_t()> dropped_lines;
};

/// The routes of the HTTP API, and who may use them.
class api_routes {
public:
  static constexpr duration default_timeout = std::chrono::seconds{5};
  static constexpr duration shortest_heartbeat = std::chrono::milliseconds{10};
  static constexpr duration longest_timeout = std::chrono::minutes{10};

  /// Without a token it serves only requests that name a loopback host, which keeps out web pages
  /// whose own name has been pointed at this machine.
  api_routes(node& served, std::string token, api_surroundings around)
      : node_(served), token_(std::move(token)), around_(std::move(around)) {}

  using responder = std::function<void(api_response)>;

  /// Calls `respond` once, at once or later from another thread. Returns how long that may take.
  duration serve(const api_request& request, const responder& respond) const;

  /// The next decisions for a stream, without waiting for new ones. `take` is called as `respond`
  /// is.
  void pull(std::uint64_t after, std::function<void(outcome)> take) const;

private:
  std::optional<api_response> refusal_of(const api_request& request, std::string_view path) const;
  std::optional<api_response> report_for(std::string_view path, const query& asked) const;
  duration serve_list(const query& asked, const responder& respond) const;
  duration serve_decision(const api_request& request, std::string_view encoded_key,
                          const query& asked, const responder& respond) const;

  node& node_;
  std::string token_;
  api_surroundings around_;
};

} // namespace homonym
