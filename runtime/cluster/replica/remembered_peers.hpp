#pragma once

#include <homonym/internal/runtime/cluster/replica/seating.hpp>

namespace homonym {

/// The addresses that a node keeps in its directory, so that a restart does not depend on its
/// seeds.
class remembered_peers {
public:
  static constexpr std::size_t most_addresses = 32;

  explicit remembered_peers(const surroundings& around);

  /// Hands them to the network.
  void recall();

  /// Takes in the peers that are linked now, voters first. They push out the oldest.
  void review(const seating& seats);

  bool has_unsaved() const { return has_unsaved_; }
  entry_write begin_save();
  void end_save(bool saved) { has_unsaved_ = has_unsaved_ || !saved; }

private:
  const surroundings& around_;
  std::vector<std::string> addresses_;
  bool has_unsaved_ = false;
};

} // namespace homonym
