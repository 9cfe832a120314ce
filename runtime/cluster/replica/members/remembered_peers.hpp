#pragma once

#include <homonym/internal/runtime/cluster/replica/members/seating.hpp>

namespace homonym {

/// The addresses that a node keeps in its directory, so that a restart does not depend on its
/// seeds.
class remembered_peers {
public:
  static constexpr std::size_t most_addresses = 32;

  remembered_peers(const surroundings& around, journal& kept);

  /// Hands them to the network.
  void recall();

  /// Takes in the peers that are linked now, voters first. They push out the oldest.
  void review(const seating& seats);

private:
  const surroundings& around_;
  journal& kept_;
  std::vector<std::string> addresses_;
};

} // namespace homonym
