#pragma once

#include <algorithm>
#include <map>
#include <unordered_map>

#include <homonym/internal/runtime/cluster/replica/basics/node_interface.hpp>
#include <homonym/internal/runtime/cluster/replica/ledger/batch.hpp>

namespace homonym {

/// The entries that this node wants in the log, oldest first. A proposal stays until its
/// key is decided, even if its client gives up. Any other entry leaves once a parcel has carried
/// it.
class proposal_queue {
public:
  /// Counts from 1.
  using place = std::uint64_t;

  /// Beyond this, a voter takes no such entries but those of its own clients.
  static constexpr std::size_t most_other_entries = 2048;

  /// A voter's own clients may fill the limits once. Forwarded proposals may fill them twice
  /// (`shares`).
  bool has_room_for(const decision_key& key, const value& proposed, std::size_t shares = 1) const {
    return contains(key) ||
           (keys() < shares * node_limits::undecided_keys &&
            value_bytes_ + proposed.text.size() <= shares * node_limits::undecided_bytes);
  }

  void add(const decision_key& key, const value& proposed) {
    if (!places_.try_emplace(key, last_ + 1).second)
      return;
    entries_.emplace_hint(entries_.end(), ++last_, proposal_entry{key, proposed});
    value_bytes_ += proposed.text.size();
  }

  void remove(const decision_key& key) {
    if (const auto found = places_.extract(key))
      value_bytes_ -=
          std::get<proposal_entry>(entries_.extract(found.mapped()).mapped()).proposed.text.size();
  }

  bool has_room_for_others() const { return size() - keys() < most_other_entries; }

  place add(log_entry entry) {
    entries_.emplace_hint(entries_.end(), ++last_, std::move(entry));
    return last_;
  }

  void remove_other(place at) { entries_.erase(at); }

  void remove_others(place through = UINT64_MAX) {
    for (auto each = entries_.begin(); size() > keys() && each->first <= through;)
      each = !std::holds_alternative<proposal_entry>(each->second) ? entries_.erase(each)
                                                                   : std::next(each);
  }

  bool contains(const decision_key& key) const { return places_.contains(key); }
  bool contains(place at) const { return entries_.contains(at); }
  bool only_renews_leases() const {
    return std::ranges::all_of(entries_, [](const auto& each) {
      const auto* renewal = std::get_if<renewal_entry>(std::get_if<lease_entry>(&each.second));
      return renewal != nullptr && renewal->by != renewal->id; // Or it would be a grant.
    });
  }

  place last_place() const { return last_; }
  std::size_t keys() const { return places_.size(); }
  std::size_t size() const { return entries_.size(); }
  std::size_t value_bytes() const { return value_bytes_; }
  const std::map<place, log_entry>& entries() const { return entries_; }

private:
  std::map<place, log_entry> entries_;
  std::unordered_map<decision_key, place> places_;
  place last_ = 0;
  std::size_t value_bytes_ = 0;
};

} // namespace homonym
