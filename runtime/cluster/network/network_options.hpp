#pragma once

#include <optional>
#include <string>
#include <vector>

#include <homonym/internal/runtime/cluster/network/tls.hpp>

namespace homonym {

/// How a node meets the others. An address is "HOST:PORT". docs/deployment.md has the details.
struct network_options {
  std::string listen = "127.0.0.1:7401";
  std::vector<std::string> join;
  std::string advertise; ///< Empty: the address that it listens on.
  std::string cluster = "homonym";
  std::optional<tls_files> tls;
  bool insecure = false; ///< Allows an address other than loopback without TLS.
};

} // namespace homonym
