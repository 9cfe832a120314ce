#pragma once

#include <optional>
#include <string>
#include <vector>

#include <homonym/internal/runtime/cluster/network/tls.hpp>

namespace homonym {

/// How a node connects to the others. An address is "HOST:PORT". See docs/deployment.md.
struct network_options {
  std::string listen = "127.0.0.1:7401";
  std::vector<std::string> join;
  std::string advertise; ///< If empty, the node advertises the address that it listens on.
  std::string cluster = "homonym";
  std::optional<tls_files> tls;
  bool insecure = false; ///< Allows listening on a non-loopback address without TLS.
  /// Instead of `tls`: a secret that all nodes share. A second one, after white space, is accepted
  /// too.
  std::string secret;
  std::string secret_file; ///< Instead of `secret`. It is read again when it changes.
};

} // namespace homonym
