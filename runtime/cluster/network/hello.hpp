#pragma once

#include <cstdint>
#include <string>
#include <vector>

#include <homonym/internal/runtime/cluster/network/address.hpp>
#include <homonym/internal/runtime/cluster/replica/basics/versions.hpp>
#include <homonym/internal/runtime/cluster/replica/ports/ports.hpp>

namespace homonym {

struct member_address {
  peer_id peer = 0;
  host_port address;

  static void fields(auto& self, auto&& visit) { visit(self.peer, self.address); }
};

/// What two nodes must have in common in order to link.
struct cluster_terms {
  std::string cluster;
  std::uint64_t size = 0;
  std::string purpose; ///< In words, such as "majority consensus".

  static void fields(auto& self, auto&& visit) { visit(self.cluster, self.size, self.purpose); }
};

/// The first frame in each direction. Each side judges the other's, so both learn of a refusal.
struct hello {
  cluster_terms terms;
  member_address self; ///< An empty host stands for the one that the connection comes from.
  std::vector<member_address> linked;

  static void fields(auto& self, auto&& visit) { visit(self.terms, self.self, self.linked); }
};

/// A hello has no field for a version, since a node of version 2 would refuse any. That node passes
/// over a member whose host is too long to be one, so the port of such a member carries the
/// version.
inline member_address version_as_member() {
  return {0, {std::string(longest_host + 1, 'v'), newest_version}};
}

inline unsigned version_in(const hello& greeting) {
  const auto& listed = greeting.linked;
  return !listed.empty() && listed.back().address.host == version_as_member().address.host
             ? listed.back().address.port
             : oldest_version;
}

} // namespace homonym
