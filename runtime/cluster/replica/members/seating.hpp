#pragma once

#include <homonym/internal/runtime/cluster/replica/members/founding.hpp>
#include <homonym/internal/runtime/cluster/replica/store/replica_store.hpp>

namespace homonym {

/// Says whose votes count. The ledger gives each seat to a token. This class takes up the seat of
/// this node's token once that is safe, and finds the peers that have taken up theirs.
class seating {
public:
  /// A node without a size has no `store`. Nobody votes then, and every node may lead.
  seating(const surroundings& around, const disk_watch& disk, replica_store* store);

  void linked(peer_id peer) { peers_.linked(peer); }
  void unlinked(peer_id peer);
  void heard(peer_id peer, node_state theirs);

  /// Call as soon as the ledger has swapped a voter.
  void voters_changed();

  /// Whether it is copying more than a page. The others would wait in vain for such a leader.
  void set_far_behind(bool is_so) { has_news_ |= std::exchange(is_far_behind_, is_so) != is_so; }

  /// Whether it has the whole ledger, without which it does not offer itself as a spare.
  void set_caught_up(bool is_so) { has_news_ |= std::exchange(is_caught_up_, is_so) != is_so; }

  /// From now on it offers itself neither as a spare nor as one of the first voters.
  void begin_to_leave() { has_news_ = is_leaving_ = true; }

  struct changes {
    bool state_changed = false;
    bool learnt_roster = false;
    bool took_seat = false;
    bool lost_votes = false; ///< Its directory was a copy, and it now has a new token.
  };

  /// Acts on all that has been heard. `on_tick` allows what must not be repeated in a tight loop.
  /// `open_ledger` is called if this node has to make the first batch of a new cluster.
  changes review(bool on_tick, const std::function<void(const ledger_head&)>& open_ledger);

  const node_state& own() const { return own_; }
  /// That state, as a frame for peers.
  std::string own_frame() const;
  const peer_table& peers() const { return peers_; }
  const peer_view* find(peer_id peer) const { return peers_.find(peer); }
  bool is_far_behind() const { return is_far_behind_; }

  /// How many seats the open batch has. Every quorum is taken from this.
  std::size_t size() const { return store_ != nullptr ? store_->seats() : 0; }
  std::size_t majority() const { return majority_of(size()); }
  /// The voters of the open batch, by seat. Vacant seats at the end may be left out.
  const std::vector<voter_token>& voters() const;

  /// 0 if `token` has none.
  seat_number seat_of(voter_token token) const;

  /// The seat that the ledger gives this node, whether or not it has taken it up.
  seat_number given_seat() const { return seat_of(own_.paxos.token); }

  /// The seat from which this node votes, or 0.
  seat_number own_seat() const { return own_.seated ? given_seat() : 0; }

  /// The first seat that nobody has had yet, or 0.
  seat_number first_vacancy() const;

  /// False until both have a roster. A node without one could otherwise copy the ledger of one
  /// cluster, and then join another.
  bool shares_cluster_with(peer_id peer) const {
    return !own_.paxos.fixed.voters.empty() && !find(peer)->said.paxos.fixed.voters.empty();
  }

  /// Whether every address has been tried, and every linked node has told its state.
  bool has_seen_everyone() const {
    return around_.network->has_looked_everywhere() && peers_.has_heard_all();
  }

  /// Whether it has waited long enough for a slow name or a mute node.
  bool is_out_of_patience() const { return ticks_ > ticks_of_patience; }

  /// The linked peers whose votes count, and this node if it votes.
  std::size_t linked_voters() const;

  /// The linked voters that say that they cannot do their part.
  std::size_t hindered_voters() const;

  /// Whether its disk works, and it is linked to the holders of a majority of the seats. They count
  /// even if they have yet to take up their seats, as just after a swap.
  bool is_with_a_majority() const { return disk_.can_save() && linked_seats() >= majority(); }

  /// A linked node that could not read what version 3 adds to the ledger.
  std::optional<peer_id> outdated_peer() const;

  /// Whether this node may propose such an entry: the ledger has one already, or the node is linked
  /// to a majority and to no outdated peer.
  bool may_use_version_3() const;

  /// Whether it votes, or else knows that it has no seat to take up.
  bool is_settled() const;

  /// What it waits for while it is not settled.
  std::string hindrance() const;

private:
  /// Peers hear of a promise, or of a seat that is taken up, only once that is synced.
  struct pending_save {
    node_state next;
    journal::ticket frame = 0;
  };

  static constexpr std::uint64_t ticks_of_patience = 5;

  progress held_now() const;
  void save(const node_state& next);
  void adopt_what_is_saved();
  void plan_next_save(bool on_tick);
  bool give_way_to_copies();
  std::size_t linked_seats() const;
  bool may_take_seat() const;
  void assign_seats();
  void announce_role();

  const surroundings& around_;
  const replica_settings& options_ = around_.settings;
  const disk_watch& disk_;
  replica_store* store_;
  peer_table peers_;
  founding founding_{around_, peers_};
  node_state own_;
  node_state announced_;
  voter_token drawn_token_; // Only for a check: the last that this directory has drawn.
  std::optional<pending_save> being_saved_;
  bool is_far_behind_ = false;
  bool is_caught_up_ = false;
  bool is_leaving_ = false;
  std::uint64_t ticks_ = 0;
  bool has_news_ = true;
  bool looked_everywhere_ = false;
  std::optional<bool> announced_as_voter_;
  bool was_a_copy_ = false;
};

} // namespace homonym
