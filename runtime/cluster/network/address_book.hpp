#pragma once

#include <chrono>
#include <map>
#include <set>

#include <homonym/internal/runtime/cluster/network/hello.hpp>

namespace homonym {

inline constexpr std::chrono::milliseconds mesh_tick = node_tick;

/// Which addresses to dial, and when. A seed is tried for ever, a learnt address for a day.
class address_book {
public:
  static constexpr std::size_t most_addresses = 1024;

  explicit address_book(const std::vector<host_port>& seeds);

  /// `is_linked` says whether that peer is linked already.
  void learn(const member_address& member, bool is_linked);

  /// Marks and returns the targets that are due, leaving out those in `covered`.
  std::vector<host_port> take_due(const std::set<host_port>& covered);

  /// Returns whether that was the first attempt at the target.
  bool attempt_ended(const host_port& target, bool reached_all);

  /// The target may lead to another node next time. It is tried often while it still finds any.
  void try_again(const host_port& target, bool found_a_peer);

  /// A refusal will not mend itself soon.
  void hold_off(const host_port& target);

  void tick();

  /// After a link is lost: try everything again without waiting.
  void hurry();

  bool has_untried() const;

private:
  struct entry {
    bool is_seed = false;
    bool tried = false;
    bool dialling = false;
    peer_id peer = 0;
    std::uint64_t failures = 0;
    std::uint64_t vain_looks = 0;
    std::uint64_t due_at = 0;
    std::uint64_t last_good = 0;
  };

  std::map<host_port, entry> entries_;
  std::uint64_t ticks_ = 0;
};

} // namespace homonym
