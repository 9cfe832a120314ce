#pragma once

#include <map>

#include <homonym/internal/runtime/cluster/replica/members/founding.hpp>
#include <homonym/internal/runtime/cluster/replica/ports/node_frames.hpp>
#include <homonym/internal/runtime/cluster/replica/store/replica_store.hpp>

namespace homonym {

/// Who votes: this node's own node_state, and those of the nodes that it is linked to.
class seating {
public:
  /// Without a size there is no `log`; nobody votes and everybody may lead.
  seating(const surroundings& around, const disk_watch& disk, replica_store* store);

  void linked(peer_id peer);
  void unlinked(peer_id peer);
  void heard(peer_id peer, node_state theirs);

  struct changes {
    bool state_changed = false;
    bool learnt_roster = false;
    bool took_seat = false;
    bool lost_votes = false; ///< It was a copy, and now has a new token.
  };

  /// Acts on all that has been heard. `on_tick` allows what must not be repeated in a tight loop.
  changes review(bool on_tick);

  /// The others would wait in vain for a leader that is still copying the ledger.
  void set_far_behind(bool is_so) { has_news_ |= std::exchange(is_far_behind_, is_so) != is_so; }

  bool is_far_behind() const { return is_far_behind_; }

  const node_state& own() const { return own_; }

  /// By seat: those who vote on the open batch. Vacant seats at the end may be left out.
  const std::vector<voter_token>& voters() const;

  /// The first seat that nobody has had yet, or 0.
  link_token first_vacancy() const;

  /// 0 if `token` has none.
  link_token seat_of(voter_token token) const;

  /// The link token under which this node votes, or 0.
  link_token own_seat() const { return own_.seated ? seat_of(own_.paxos.token) : 0; }

  /// Call as soon as the ledger has swapped one.
  void voters_changed();

  /// Only a node that has the whole ledger offers itself as a spare.
  void set_willing(bool is_so) { has_news_ |= std::exchange(is_willing_, is_so) != is_so; }

  /// From now on it offers itself neither as a spare nor as one of the first voters.
  void begin_to_leave() { has_news_ = is_leaving_ = true; }

  struct peer_view {
    node_state said;
    link_token seat = 0; ///< 0 unless its votes count.
    std::uint64_t heard_as = 0;
  };

  /// Null until it has introduced itself, and if it belongs to another cluster.
  const peer_view* find(peer_id peer) const;
  const std::map<peer_id, peer_view>& peers() const { return peers_; }

  /// Not until both have a roster. A node without one could otherwise copy the ledger of one
  /// cluster, and join another.
  bool shares_cluster_with(peer_id peer) const {
    return !own_.paxos.fixed.voters.empty() && !peers_.at(peer).said.paxos.fixed.voters.empty();
  }

  /// Whether every address has been tried, and every linked node has introduced itself.
  bool has_seen_everyone() const;

  /// Whether it has waited long enough for a slow name or a mute node.
  bool is_out_of_patience() const { return ticks_ > ticks_of_patience; }

  /// With this node, if it votes.
  std::size_t linked_voters() const;

  /// Whether its disk works, and it is linked to the holders of a majority of the seats. They count
  /// even if they have yet to take up their votes, as they do just after a swap.
  bool is_with_a_majority() const;

  /// A linked node that could not read what version 3 adds to the ledger.
  std::optional<peer_id> outdated_peer() const;

  /// Whether this node may propose such an entry: the ledger has one already, or the node is linked
  /// to a majority and to no outdated peer.
  bool may_use_version_3() const;

  /// The linked nodes of other clusters that have this one's name.
  std::vector<peer_id> rivals() const;

  /// The linked voters that say that they cannot do their part.
  std::size_t hindered_voters() const;

  /// Whether it votes, or else has no seat to take.
  bool is_settled() const;

  /// What it waits for while it is not settled.
  std::string hindrance() const;

private:
  enum class copy_verdict : std::uint8_t { keep, yield, retire };

  /// A promise or a seat shows in the node_state only once it is saved.
  struct pending_save {
    node_state next;
    journal::ticket frame = 0;
  };

  static constexpr std::uint64_t ticks_of_patience = 5;

  copy_verdict judge_copy(peer_id peer, const node_state& theirs) const;
  bool give_way_to_copies();
  progress held_now() const;
  void save(const node_state& next);
  void adopt_what_is_saved();
  std::vector<const node_state*> states_of_peers() const;
  void plan_next_save(bool on_tick);
  std::size_t seats_in_sight() const;
  bool may_take_seat() const;
  bool could_take_a_seat() const;
  void assign_seats();
  void announce_role();

  const surroundings& around_;
  const replica_settings& options_;
  const disk_watch& disk_;
  replica_store* store_;
  founding founding_{around_};
  node_state own_;
  node_state announced_;
  std::optional<pending_save> being_saved_;
  bool is_far_behind_ = false;
  bool is_willing_ = false;
  bool is_leaving_ = false;
  std::uint64_t ticks_ = 0;
  std::map<peer_id, peer_view> peers_;
  std::map<peer_id, bool> strangers_; // Linked, but not in `peers_`; true if of another cluster.
  std::uint64_t introductions_ = 0;
  bool has_news_ = true;
  bool looked_everywhere_ = false;
  std::optional<bool> announced_as_voter_;
  bool was_a_copy_ = false;
};

} // namespace homonym
