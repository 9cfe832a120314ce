#pragma once

#include <memory>
#include <string>

#include <homonym/internal/runtime/cluster/http/api_routes.hpp>

namespace homonym {

/// Each is the flag of `homonym node` of the same name, after `--api`.
struct api_options {
  std::string address;
  std::string token; ///< Anything but loopback needs one.
  std::string cert;  ///< With `key`, it serves HTTPS instead of HTTP.
  std::string key;
};

/// The HTTP server of a node, on a thread of its own.
class api_server {
public:
  static constexpr std::size_t most_connections = 16'000;
  /// Connections beyond that limit, which may only check the node's health, or renew or release a
  /// lease.
  static constexpr std::size_t most_guests = 384;
  static constexpr std::size_t longest_header = 8192;
  static constexpr std::size_t most_unsent_event_bytes = std::size_t{1} << 20U;
  static constexpr std::chrono::seconds idle_timeout{30};

  /// Binds the address, and loads the certificate.
  explicit api_server(const api_options& options);
  api_server(const api_server&) = delete;
  api_server& operator=(const api_server&) = delete;

  /// Destroy the node first, since its handlers post to this server.
  ~api_server();

  std::string address() const;

  void serve(node& served, api_surroundings around);

  /// Closes the port. The server makes no further calls to the node.
  void stop();
  /// Loads the certificate again soon, as it does by itself when the files change.
  void reload_certificate();

  /// Sends events other than decisions to all event streams. A client that leaves too many unread
  /// is disconnected. May be called from any thread.
  void publish(std::string lines);

  /// Tells the event streams that there are new decisions, which each then fetches at its own pace.
  /// May be called from any thread.
  void announce_decisions();

private:
  class listener;
  class session;
  std::unique_ptr<listener> listener_;
};

} // namespace homonym
