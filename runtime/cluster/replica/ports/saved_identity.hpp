#pragma once

#include <string>

#include <homonym/internal/runtime/cluster/replica/ports/roster.hpp>

namespace homonym {

/// The names of a journal's entries.
inline constexpr const char* identity_entry = "identity";
inline constexpr const char* peers_entry = "peers";

struct saved_identity {
  std::string cluster;
  std::uint64_t size = 0; ///< That the cluster was founded with, or is to be.
  paxos_state paxos;
  duration last_seated{};
  voter_token retired = 0;

  /// Throws an `input_error` unless the node was started for this cluster. Its --size matters only
  /// while it is still founding one.
  void require(const std::string& wanted_cluster, std::size_t wanted_size,
               const std::string& data_dir) const;

  static void fields(auto& self, auto&& visit) {
    visit(self.cluster, self.size, self.paxos, self.last_seated, self.retired);
  }
};

} // namespace homonym
