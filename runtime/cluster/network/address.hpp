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

  /// "host:port" or "[::1]:port". Throws an `input_error` that has no place.
  static host_port parse(std::string_view text);

  std::string text() const;

  auto operator<=>(const host_port&) const = default;

  static void fields(auto& self, auto&& visit) { visit(self.host, self.port); }
};

/// The same, naming `flag` in the error.
host_port address_flag(std::string_view flag, std::string_view text);

/// What one attempt to dial a name or an address has found out.
struct dial_report {
  host_port target;
  std::vector<host_port> addresses; ///< All that it resolves to, whether or not they were dialled.
  std::vector<host_port> refusing;  ///< Those that failed with an error, and not by a timeout.
  std::string failure;              ///< Why some address could not be reached.
  std::vector<host_port> local;     ///< Those that were reached, and are of this machine.
};

struct socket_address {
  sockaddr_storage storage{};
  socklen_t length = sizeof storage;

  const sockaddr* raw() const { return reinterpret_cast<const sockaddr*>(&storage); }
  sockaddr* raw() { return reinterpret_cast<sockaddr*>(&storage); }

  /// With an IPv4 address that came through an IPv6 socket shown as plain IPv4.
  host_port numeric() const;
  bool is_loopback() const;
  bool is_wildcard() const;
};

/// Every address of a name, IPv4 first. It may block. Throws an `environment_error`.
std::vector<socket_address> resolve(const host_port& name);

struct listening_socket {
  descriptor socket;
  socket_address bound;
};

/// With address reuse, so that a restart can bind at once. Throws an `environment_error`.
listening_socket listen_on(const socket_address& wanted);

} // namespace homonym
