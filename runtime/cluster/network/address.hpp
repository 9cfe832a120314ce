#pragma once

#include <compare>
#include <cstdint>
#include <string>
#include <string_view>
#include <sys/socket.h>
#include <vector>

#include <homonym/internal/runtime/base/descriptor.hpp>

namespace homonym {

inline constexpr std::size_t longest_host = 253;

struct host_port {
  std::string host;
  std::uint16_t port = 0;

  /// Parses "host:port" or "[::1]:port". Throws an `input_error` that does not say where the text
  /// came from.
  static host_port parse(std::string_view text);

  std::string text() const;

  auto operator<=>(const host_port&) const = default;

  static void fields(auto& self, auto&& visit) { visit(self.host, self.port); }
};

/// Like `host_port::parse`, but the error names `flag`.
host_port address_flag(std::string_view flag, std::string_view text);

/// The result of one attempt to connect to a host name or an address.
struct dial_report {
  host_port target;
  std::vector<host_port> addresses; ///< Every address of `target`, dialled or not.
  std::vector<host_port> refusing;  ///< Addresses that failed other than by a timeout.
  std::string failure;              ///< Why some address could not be reached.
  std::vector<host_port> local;     ///< Addresses that were reached and are on this machine.
};

struct socket_address {
  sockaddr_storage storage{};
  socklen_t length = sizeof storage;

  const sockaddr* raw() const { return reinterpret_cast<const sockaddr*>(&storage); }
  sockaddr* raw() { return reinterpret_cast<sockaddr*>(&storage); }

  /// Returns the address in numeric form. An IPv4-mapped IPv6 address is shown as plain IPv4.
  host_port numeric() const;
  bool is_loopback() const;
  bool is_wildcard() const;
};

/// Returns every address of `name`, IPv4 first. May block. Throws an `environment_error`.
std::vector<socket_address> resolve(const host_port& name);

struct listening_socket {
  descriptor socket;
  socket_address bound;
};

/// Sets `SO_REUSEADDR`, so that a restarted node can bind at once. Throws an `environment_error`.
listening_socket listen_on(const socket_address& wanted);

} // namespace homonym
