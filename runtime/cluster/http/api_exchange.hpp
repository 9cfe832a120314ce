#pragma once

#include <functional>
#include <string>

#include <homonym/internal/runtime/cluster/http/query.hpp>

// One request to the HTTP API, and its response.
namespace homonym {

namespace api_limits {
inline constexpr duration default_timeout = std::chrono::seconds{5};
inline constexpr duration longest_timeout = std::chrono::minutes{10};
inline constexpr duration shortest_heartbeat = std::chrono::milliseconds{10};
} // namespace api_limits

struct api_request {
  std::string method;
  std::string target;
  std::string host;
  std::string authorization;
  std::string cluster; ///< The identity of the cluster that the request is for, if it names one.
  std::string body;

  bool only_reads() const { return method == "GET" || method == "HEAD"; }
};

/// Marks a response as a stream: events follow its body until the connection closes.
struct event_stream {
  std::optional<duration> heartbeat;
  /// The stream sends the decisions after this revision. Empty if the node takes no decisions.
  std::optional<std::uint64_t> after;
};

struct api_response {
  unsigned status = 200;
  std::string body;
  std::string_view content_type = "text/plain; charset=utf-8";
  std::string headers; ///< Additional header lines, each ending in CRLF.
  std::optional<event_stream> stream;
  /// If set, builds the body on the server's thread, to keep that work off the node's thread.
  std::function<std::string()> make_body;
  std::function<void()> if_unheard; ///< Called instead of responding if the client has hung up.
};

using api_responder = std::function<void(api_response)>;

/// Describes a pending response: how long it may take, and how to cancel the request.
struct api_promise {
  duration within{};
  std::function<void()> cancel; ///< If set, call it when the client hangs up.
};

inline api_response not_allowed(std::string why, std::string_view allowed) {
  return {
      .status = 405, .body = std::move(why), .headers = "Allow: " + std::string{allowed} + "\r\n"};
}

inline duration timeout_in(const query& asked) {
  return asked.time("timeout", {}, api_limits::longest_timeout)
      .value_or(api_limits::default_timeout);
}

} // namespace homonym
