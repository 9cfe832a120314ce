#pragma once

#include <chrono>
#include <map>
#include <set>

#include <homonym/internal/runtime/cluster/network/hello.hpp>

namespace homonym {

inline constexpr std::chrono::milliseconds mesh_tick = node_tick;

/// Which addresses to dial, when, and what came of it. A seed is tried for ever, a learnt address
/// for a day.
class address_book {
public:
  static constexpr std::size_t most_addresses = 1024;

  address_book(const std::vector<host_port>& seeds, member_address self);

  /// `is_linked` says whether that peer is linked already.
  void learn(const member_address& member, bool is_linked);

  /// Marks and returns the targets that are due, leaving out those in `covered`.
  std::vector<host_port> take_due(const std::set<host_port>& covered);

  /// Returns whether that was the first attempt at the target.
  bool attempt_ended(const dial_report& report);

  // What became of a connection to `remote`, which is one of the addresses of `target`.
  void accepted(const host_port& target, const host_port& remote);
  void hung_up(const host_port& target, const host_port& remote);

  /// `peer` is the address of the node that said hello. It is none if that was this node.
  void answered(const host_port& target, const host_port& remote,
                const std::optional<host_port>& peer);

  /// The target may lead to another node next time. It is tried often while it still finds any.
  void try_again(const host_port& target, bool found_a_peer);

  /// A refusal will not mend itself soon.
  void hold_off(const host_port& target, const host_port& remote);

  void tick();

  /// After a link is lost: try everything again without waiting.
  void hurry();

  void mark_untried(const host_port& target);
  bool has_untried() const;

  // As in `network_port`. `linked` has the addresses of the linked peers.
  std::optional<host_port> mute_address(const std::set<host_port>& linked) const;
  std::optional<host_port> awaited_seed(const std::set<host_port>& linked) const;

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
    std::vector<host_port> addresses; // That it resolved to last.
    std::vector<host_port> local;     // Those of them that are of this machine.
    std::set<host_port> mute;         // Those that have accepted, and not answered.
    std::set<host_port> own;          // Those that have led to this node.
    std::optional<host_port> led_to;  // The address of the last other node that has answered.
  };

  bool is_this_node(const host_port& target, const entry& known) const;

  member_address self_;
  std::map<host_port, entry> entries_;
  std::uint64_t ticks_ = 0;
};

} // namespace homonym
