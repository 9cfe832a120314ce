#pragma once

#include <homonym/internal/runtime/cluster/network/address.hpp>

namespace homonym {

/// How a client reaches the API: the options `--api`, `--api-token` and `--api-ca`.
struct api_access {
  std::string addresses; ///< With commas between them. Each is HOST:PORT, perhaps after a scheme.
  std::string token;
  std::string ca; ///< For HTTPS. Empty: the system's authorities.
};

/// One address of one name in `--api`.
struct api_endpoint {
  host_port name;
  bool is_https = false;
  socket_address address;

  bool operator==(const api_endpoint& other) const {
    return name == other.name && address.numeric() == other.address.numeric();
  }
};

/// The endpoints that `--api` stands for.
class api_addresses {
public:
  static constexpr std::size_t most_endpoints = 64;

  /// Throws an `input_error`.
  explicit api_addresses(const api_access& access);

  /// As of the last lookup.
  const std::vector<api_endpoint>& known() const { return known_; }

  /// It may block. Throws an `environment_error` if no endpoint is known even then.
  void look_up();

  /// Whether a later lookup may give others.
  bool has_names() const;

private:
  std::vector<api_endpoint> given_; // Without their addresses.
  std::vector<api_endpoint> known_;
};

/// Without the white space around it, since secrets often end in a newline. Throws an `input_error`
/// if the rest could not stand in a header.
std::string checked_token(std::string_view given);

} // namespace homonym
