#pragma once

#include <cstdint>
#include <unordered_map>
#include <vector>

#include <homonym/internal/actors/link/decision_log.hpp>
#include <homonym/internal/actors/link/seen_numbers.hpp>

namespace homonym {

enum class sync_need : std::uint8_t {
  none,
  soon, ///< Only decisions are unsaved. The votes behind them are durable at a majority.
  now,  ///< A vote is waiting to leave.
};

/// One process's end of the link layer for consensus. Over links that lose, repeat and reorder,
/// and across restarts, it delivers each message exactly once.
///
/// Receivers ask for what they lack, and a sender keeps one list for each undecided key, so a dead
/// peer costs nothing. That list is also the record of the process's votes: a vote leaves only
/// after a `sync` has saved it. Every call appends what is to be sent to `out`.
class link_endpoint {
public:
  /// How long `sync_need::soon` may wait for a vote to share its sync.
  static constexpr duration lazy_sync = std::chrono::milliseconds{5};

  /// Picks up what `store` holds. With `catches_up`, it asks for decisions on unheard-of keys too.
  link_endpoint(decision_archive& store, bool catches_up)
      : link_endpoint(store, store.load(), catches_up) {}

  /// The same, with the use of `sync`.
  link_endpoint(decision_store& store, bool catches_up)
      : link_endpoint(store, store.load(), catches_up) {
    store_ = &store;
  }

  /// What the process has to be told before anything else.
  std::vector<resumption> resumptions() const;

  /// Before a proposal is handed over. Returns false if the key is decided.
  bool open(const decision_key& key, std::size_t value_bytes);

  /// The same, for a caller that has just seen that it is not.
  void open_undecided(const decision_key& key, std::size_t value_bytes) {
    weigh(instances_[key], value_bytes);
  }

  /// For a process that will never vote under this token again. Returns the keys that were open.
  std::vector<decision_key> abandon_votes();

  void send(message body, std::vector<outgoing>& out);

  /// Returns whether to hand the body of `arrived` to the process. `self` or `from` may be 0, for
  /// an endpoint that does not vote; what is to go back to `from` is addressed to `reply_to`.
  bool receive(link_token self, link_token from, link_token reply_to, const packet& arrived,
               std::vector<outgoing>& out);

  /// Call at a steady pace while `needs_ticks`.
  void tick(std::vector<outgoing>& out);
  bool needs_ticks() const { return catches_up_ || !instances_.empty(); }

  sync_need needs_sync() const;

  /// Returns false, and releases nothing, if the store failed.
  bool sync(std::vector<outgoing>& out);

  /// The same in two halves, between which all else goes on. The batch lasts until the next call.
  decision_store::batch begin_sync();
  void end_sync(bool saved, std::vector<outgoing>& out);

  /// Whether it has voted for a value in Phase 2, as a majority has for any decided key.
  bool has_backed_a_value(const decision_key& key) const;

  bool is_open(const decision_key& key) const { return instances_.contains(key); }
  std::size_t open_keys() const { return instances_.size(); }
  std::size_t open_bytes() const { return open_bytes_; }
  decision_log& log() { return log_; }
  const decision_log& log() const { return log_; }

private:
  struct instance {
    std::vector<message> outbox;
    std::size_t saved = 0; // A vote at or beyond this place has not left.
    std::size_t being_saved = 0;
    std::vector<every_number> seen;
    std::size_t value_bytes = 0;
    bool heard_since_tick = true;
    bool awaits_sync = false;
    unsigned ticks_since_request = 0;
  };

  static constexpr std::size_t longest_answer = 64;

  /// A steady flow of other messages must not hide a gap for longer than this.
  static constexpr unsigned most_ticks_between_requests = 4;
  static constexpr unsigned ticks_between_catch_ups = 5;

  link_endpoint(decision_archive& store, decision_store::contents loaded, bool catches_up);

  bool accept(link_token from, link_token reply_to, const numbered_message& arrived,
              std::vector<outgoing>& out);
  void answer(link_token self, link_token asker, const resend_request& request,
              std::vector<outgoing>& out);
  bool answer_with_decision(const decision_key& key, link_token asker, std::vector<outgoing>& out);
  /// The order of a hash table must never show.
  std::vector<decision_key> sorted_open_keys() const;
  void weigh(instance& open, std::size_t value_bytes);

  decision_store* store_ = nullptr;
  decision_log log_;
  std::unordered_map<decision_key, instance> instances_;
  std::vector<decision_key> awaiting_sync_;
  std::vector<decision_key> in_sync_;
  std::size_t open_bytes_ = 0;
  bool catches_up_;
  unsigned ticks_ = 0;
};

} // namespace homonym
