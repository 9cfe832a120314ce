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

/// The settings that two nodes must share in order to link.
struct cluster_terms {
  std::string cluster;
  std::uint64_t size = 0;
  std::string purpose; ///< In words, such as "majority consensus".

  static void fields(auto& self, auto&& visit) { visit(self.cluster, self.size, self.purpose); }
};

/// The first frame in each direction. Each side checks the other's hello, so both find out about a
/// mismatch.
struct hello {
  cluster_terms terms;
  member_address self; ///< If the host is empty, the receiver uses the connection's remote host.
  std::vector<member_address> linked;

  static void fields(auto& self, auto&& visit) { visit(self.terms, self.self, self.linked); }
};

/// A hello has no version field, because a node of version 2 would refuse an extra field. Such a
/// node does skip a member whose host name is too long, so the version is sent as the port of a
/// dummy member with such a name.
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
