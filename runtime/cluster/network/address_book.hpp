#pragma once

#include <chrono>
#include <map>
#include <set>

#include <homonym/internal/runtime/cluster/network/hello.hpp>

namespace homonym {

/// Decides which addresses to dial and when, and records the results. A seed (a `--join` address)
/// is retried for ever. Any other address is dropped a day after it was last linked or reported.
class address_book {
public:
  static constexpr std::size_t most_addresses = 1024;

  address_book(const std::vector<host_port>& seeds, member_address self);

  /// `is_linked` says whether that peer is linked already.
  void learn(const member_address& member, bool is_linked);

  /// Returns the targets that are due to be dialled, except those in `covered`, and marks them as
  /// being dialled.
  std::vector<host_port> take_due(const std::set<host_port>& covered);

  /// Returns whether this was the first attempt to dial the target.
  bool attempt_ended(const dial_report& report);

  // These record what happened to a connection to `remote`, one of the addresses of `target`.
  void accepted(const host_port& target, const host_port& remote);
  void hung_up(const host_port& target, const host_port& remote);

  /// Records a hello. `peer` is the sender's address, or empty if this node has reached itself.
  void answered(const host_port& target, const host_port& remote,
                const std::optional<host_port>& peer);

  /// Dials `target` again soon, since it may be a load balancer with more nodes behind it. These
  /// quick retries stop after a run of attempts that find no new peer.
  void try_again(const host_port& target, bool found_a_peer);

  void dial_after(const host_port& target, std::chrono::milliseconds pause);

  void tick();

  /// Call when a link is lost. Makes every target whose last dial did not fail due by the next
  /// tick.
  void hurry();

  void mark_untried(const host_port& target);
  bool has_untried() const;

  // See `network_port` for these two. `linked` holds the addresses of the linked peers.
  std::optional<std::string> mute_address(const std::set<host_port>& linked) const;
  std::optional<std::string> awaited_seed(const std::set<host_port>& linked) const;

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
    std::vector<host_port> addresses; // What the target last resolved to.
    std::vector<host_port> local;     // Those addresses that are on this machine.
    std::set<host_port> mute;         // Addresses that accepted a connection but sent no hello.
    std::set<host_port> own;          // Addresses at which this node has reached itself.
    std::optional<host_port> led_to;  // The address of the last other node that said hello.
  };

  bool is_this_node(const host_port& target, const entry& known) const;

  member_address self_;
  std::map<host_port, entry> entries_;
  std::uint64_t ticks_ = 0;
};

} // namespace homonym
