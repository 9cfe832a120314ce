#pragma once

#include <cstdint>
#include <unordered_map>
#include <vector>

#include <homonym/internal/actors/link/decision_log.hpp>
#include <homonym/internal/actors/link/vote_exchange.hpp>

namespace homonym {

enum class sync_need : std::uint8_t {
  none,
  soon, ///< Only decisions are unsaved. The votes behind them are durable at a majority.
  now,  ///< A vote is waiting to leave.
};

/// One simulated process's end of the link layer: a `vote_exchange` for each undecided key, and its
/// decisions. Every call appends what is to be sent to `out`.
class link_endpoint {
public:
  /// How long `sync_need::soon` may wait for a vote to share its sync.
  static constexpr duration lazy_sync = std::chrono::milliseconds{5};

  /// Picks up what `store` holds. With `catches_up`, it asks for decisions on unheard-of keys too.
  link_endpoint(decision_store& store, bool catches_up)
      : link_endpoint(store, store.load(), catches_up) {}

  /// What the process has to be told before anything else.
  std::vector<resumption> resumptions() const;

  /// Before a proposal is handed over. Returns false if the key is decided.
  bool open(const decision_key& key);

  void send(message body, std::vector<outgoing>& out);

  /// Returns whether to hand the body of `arrived` to the process. What is to go back to `from` is
  /// addressed to `reply_to`.
  bool receive(link_token self, link_token from, link_token reply_to, const packet& arrived,
               std::vector<outgoing>& out);

  /// Call at a steady pace while `needs_ticks`.
  void tick(std::vector<outgoing>& out);
  bool needs_ticks() const { return catches_up_ || !instances_.empty(); }

  sync_need needs_sync() const;

  /// Returns false, and releases nothing, if the store failed.
  bool sync(std::vector<outgoing>& out);

  bool is_open(const decision_key& key) const { return instances_.contains(key); }
  std::size_t open_keys() const { return instances_.size(); }
  decision_log& log() { return log_; }
  const decision_log& log() const { return log_; }

private:
  struct instance {
    vote_exchange votes;
    bool heard_since_tick = true;
    bool awaits_sync = false;
    unsigned ticks_since_request = 0;
  };

  /// A steady flow of other messages must not hide a gap for longer than this.
  static constexpr unsigned most_ticks_between_requests = 4;
  static constexpr unsigned ticks_between_catch_ups = 5;

  link_endpoint(decision_store& store, decision_store::contents loaded, bool catches_up);

  bool accept(link_token from, link_token reply_to, const numbered_message& arrived,
              std::vector<outgoing>& out);
  void answer(link_token self, link_token asker, const resend_request& request,
              std::vector<outgoing>& out);
  bool answer_with_decision(const decision_key& key, link_token asker, std::vector<outgoing>& out);
  /// The order of a hash table must never show.
  std::vector<decision_key> sorted_open_keys() const;

  decision_store* store_;
  decision_log log_;
  std::unordered_map<decision_key, instance> instances_;
  std::vector<decision_key> awaiting_sync_;
  bool catches_up_;
  unsigned ticks_ = 0;
};

} // namespace homonym
