#pragma once

#include <array>
#include <unordered_map>
#include <unordered_set>

#include <homonym/internal/actors/link/decision_store.hpp>
#include <homonym/internal/actors/link/packet.hpp>

namespace homonym {

/// One process's decisions, and how far it has read those of its peers. A DECIDE carries its place
/// in the sender's log, so a process that misses none has nothing to ask for.
class decision_log {
public:
  decision_log(decision_store& store, std::uint64_t saved, std::vector<std::uint64_t> read)
      : store_(&store), saved_(saved), read_(std::move(read)) {}

  bool contains(const decision_key& key);
  std::optional<value> find(const decision_key& key);
  std::uint64_t size() const { return saved_ + unsaved_.size(); }
  std::size_t unsaved() const { return unsaved_.size(); }

  /// Takes the process's own decision on a key that was undecided.
  void append(msg::decide decided);

  /// Takes note of a peer's DECIDE, and returns whether it is news to hand to the process. A key
  /// that `is_open` is undecided, which spares a look at the disk.
  bool hear(link_token from, std::uint64_t place, const decision_key& key, bool is_open);

  void add_to(decision_store::batch& changes) const;

  /// Once the batch is durable. Only now are the places fixed, so only now are they announced.
  void committed(std::vector<outgoing>& out);

  catch_up_request request() const { return {read_}; }
  void answer(link_token asker, std::uint64_t read, std::vector<outgoing>& out);
  void continue_reading(link_token from, const more_decisions& more, std::vector<outgoing>& out);

private:
  static constexpr std::size_t page_entries = 256;
  static constexpr std::size_t page_bytes = std::size_t{256} << 10U;
  static constexpr std::size_t recent_keys = 1024;

  decision_store* store_;
  std::uint64_t saved_;
  std::vector<msg::decide> unsaved_;
  std::unordered_map<decision_key, std::size_t> unsaved_places_;
  // Votes go on arriving for a moment after a decision, and should not each cost a look at the
  // disk.
  std::array<std::unordered_set<decision_key>, 2> recent_;

  std::vector<std::uint64_t> read_;
  std::vector<std::uint64_t> continued_after_;
  std::unordered_set<decision_key> being_learnt_; // Read, but not yet back from the process.
};

} // namespace homonym
