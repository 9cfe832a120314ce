#pragma once

#include <homonym/internal/actors/process/manual_actors.hpp>
#include <homonym/internal/runtime/cluster/replica/ports/node_frames.hpp>
#include <homonym/internal/runtime/cluster/replica/replica.hpp>

#include "support/common.hpp"

/// One real replica of a cluster of three. The test plays its peers, its disk and its clock.
///
/// Nodes are known by their tokens. 1, 2 and 3 are the first voters, and any other has no seat.
class staged_node : private clock_port,
                    private chance_port,
                    private network_port,
                    private disk_port {
public:
  explicit staged_node(voter_token own = 1, std::size_t min_size = 0);
  ~staged_node() override;

  /// Links a peer, which says what a healthy voter or spare would, after `change`.
  void link(
      int peer, const std::function<void(node_state&)>& change = [](node_state&) {});
  void unlink(int peer);

  template <class Frame>
  void hear(int peer, const Frame& sent) {
    replica_->heard(peer, encode_frame(sent));
    work();
  }

  /// Takes the frames of that kind that were sent to a peer since the last call.
  template <class Frame>
  std::vector<Frame> sent_to(int peer) {
    std::vector<Frame> found;
    std::erase_if(sent_, [&](const auto& each) {
      const auto* frame = each.first == peer ? std::get_if<Frame>(&each.second) : nullptr;
      if (frame != nullptr)
        found.push_back(*frame);
      return frame != nullptr;
    });
    return found;
  }

  /// The entries of one kind in the parcels that were sent to voter 2 since the last call.
  template <class Entry>
  std::vector<Entry> proposed() {
    std::vector<Entry> found;
    for (const auto& packed : sent_to<log_parcel>(2)) {
      last_parcel_ = packed.id;
      for (const auto& entry : packed.entries)
        if (const auto* wanted = std::get_if<Entry>(&entry))
          found.push_back(*wanted);
    }
    return found;
  }

  /// Voter 2 says that the open batch is decided: as this node's last parcel, or as these entries.
  void decide_own_parcel();
  void decide(std::vector<log_entry> entries);

  /// Lets time pass. Every tick, each peer of `heartbeats` sends its own.
  void pass(duration length);
  std::map<int, heartbeat> heartbeats;
  peer_id outdated = 0; ///< A peer that speaks the oldest version.

  /// These peers say that they have all that the test has had decided on their disks.
  void sync(const std::vector<int>& peers);

  /// While that is set, no write ends.
  void hold_syncs(bool are_held);

  /// As after a power cut. No peer is linked then.
  void restart();
  void leave();
  bool has_left = false;

  // Each answer is added to `answers`, in words.
  void ask(request_kind kind, const std::string& key);
  void resize(std::size_t size);
  void ask(lock_action action, std::uint64_t fence = 0, lock_options options = {},
           duration timeout = 1h);
  std::string answers;

  node_status status;
  batch_number batch = roster::founding_batch; ///< The last that the test has had decided.
  static inline const roster first_voters{{1, 2, 3}, 1s, roster::founding_batch};

private:
  void work();

  duration now() const override { return now_; }
  duration wall() const override { return now_; }
  std::uint64_t token() override { return ++drawn_; }

  peer_id self() const override { return 100; }
  void send(peer_id to, std::string_view payload) override;
  void broadcast(std::string_view payload) override;
  std::uint64_t bytes_sent() const override { return 0; }
  std::size_t backlog(peer_id /*peer*/) const override { return 0; }
  std::optional<std::uint64_t> unfinished_frame(peer_id /*peer*/) const override { return {}; }
  bool has_looked_everywhere() const override { return true; }
  std::optional<std::string> mute_address() const override { return {}; }
  std::optional<std::string> awaited_seed() const override { return {}; }
  unsigned version_of(peer_id peer) const override {
    return peer == outdated ? oldest_version : newest_version;
  }
  std::size_t size_of(peer_id /*peer*/) const override { return 3; }
  std::string address_of(peer_id peer) const override { return name_of(peer); }
  std::string name_of(peer_id peer) const override { return std::to_string(peer.get()); }
  void recall(std::string_view /*address*/) override {}

  // The journal is real. The ledger of a story is too short for a checkpoint.
  bool is_durable() const override { return true; }
  saved_state load() override { return saved_; }
  [[noreturn]] void refuse(const journal_damage& damage) const override { throw damage; }
  std::optional<ledger_row> find(const decision_key& /*key*/) override { return {}; }
  std::uint64_t legacy_decisions() const override { return 0; }
  std::uint64_t legacy_votes() const override { return 0; }
  std::optional<value> find_legacy_decision(const decision_key& /*key*/) override { return {}; }
  std::optional<legacy_entry> legacy_at(std::uint64_t /*place*/) override { return {}; }
  void append(journal_write frame) override { unsynced_ = std::move(frame); }
  void checkpoint(ledger_checkpoint /*changes*/) override { BOOST_FAIL("a checkpoint"); }
  void scan(row_query /*asked*/) override { BOOST_FAIL("a scan of the disk"); }

  std::size_t min_size_;
  duration now_ = 1h;
  std::uint64_t drawn_ = 1000;
  saved_state saved_{.reached = {1, 1}};
  std::optional<journal_write> unsynced_;
  bool are_syncs_held_ = false;
  std::set<int> linked_;
  std::vector<std::pair<peer_id, node_frame>> sent_;
  parcel_id last_parcel_;
  std::optional<replica> replica_;
};

/// The usual stage: this node is voter 1, and is linked to the other two.
struct staged_voter : staged_node {
  staged_voter() {
    link(2);
    link(3);
  }
};
