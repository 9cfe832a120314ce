#pragma once

#include <map>

#include <homonym/internal/runtime/cluster/node/node.hpp>
#include <homonym/internal/runtime/cluster/replica/node_frames.hpp>
#include <homonym/internal/runtime/cluster/storage/sqlite_store.hpp>

namespace homonym {

/// The time since the Unix epoch.
duration wall_clock();

/// Who votes: this node's own standing, and those of the nodes that it is linked to.
class seating {
public:
  /// `store` is null for a node without a size, where nobody votes and everybody may lead.
  seating(const node_options& options, sqlite_store* store, progress at_start, notice_sink notice);

  void linked(peer_id peer);
  void unlinked(peer_id peer);
  void heard(peer_id peer, standing theirs);

  struct changes {
    bool standing_changed = false;
    bool took_seat = false;
    bool lost_votes = false; ///< It was a copy, and now has a new token.
  };

  /// Acts on all that has been heard. `on_tick` allows what must not be repeated in a tight loop.
  changes review(peer_id self, bool has_looked_everywhere, bool on_tick);

  const standing& own() const { return own_; }

  /// The link token under which this node votes, or 0.
  link_token own_seat() const { return own_.seated ? own_.pact.fixed.seat_of(own_.pact.token) : 0; }

  struct peer_view {
    standing said;
    link_token seat = 0; ///< 0 unless its votes count.
    std::uint64_t heard_as = 0;
  };

  /// Null until it has introduced itself, and if it belongs to another cluster.
  const peer_view* find(peer_id peer) const;
  const std::map<peer_id, peer_view>& peers() const { return peers_; }

  /// Whether every linked node has introduced itself.
  bool has_heard_all() const;

  /// Whether it votes, or else is an observer for good.
  bool is_settled() const;

  /// What it waits for while it is not settled.
  std::string hindrance() const;

private:
  enum class twin_verdict : std::uint8_t { keep, yield, retire };

  twin_verdict judge_twin(peer_id self, peer_id peer, const standing& theirs) const;
  bool give_way_to_twins(peer_id self);
  bool sees_a_majority() const;
  bool may_take_seat(peer_id self) const;
  bool save(const standing& next, bool forget_votes = false);
  void assign_seats();
  void announce_role();

  node_options options_;
  sqlite_store* store_;
  notice_sink notice_;
  standing own_;
  std::map<peer_id, peer_view> peers_;
  std::map<peer_id, bool> strangers_; // Linked, but not in `peers_`; true if of another cluster.
  std::uint64_t introductions_ = 0;
  bool has_news_ = true;
  bool looked_everywhere_ = false;
  bool role_announced_ = false;
  bool was_a_copy_ = false;
};

} // namespace homonym
