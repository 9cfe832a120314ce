#pragma once

#include <map>
#include <unordered_map>

#include <homonym/internal/runtime/cluster/replica/batch.hpp>
#include <homonym/internal/runtime/cluster/replica/node_interface.hpp>

namespace homonym {

/// The proposals that a node sees through, one for each undecided key, in the order of their
/// coming. One stays when its client gives up.
class proposal_queue {
public:
  /// Counts from 1.
  using place = std::uint64_t;

  /// A voter's own clients get one `share` of the limits, and its observers' get a second.
  bool has_room_for(const decision_key& key, const value& proposed, std::size_t shares = 1) const {
    return contains(key) ||
           (size() < shares * node_limits::undecided_keys &&
            value_bytes_ + proposed.text.size() <= shares * node_limits::undecided_bytes);
  }

  void add(const decision_key& key, const value& proposed) {
    if (!places_.try_emplace(key, last_ + 1).second)
      return;
    entries_.emplace_hint(entries_.end(), ++last_, proposal_entry{key, proposed});
    value_bytes_ += proposed.text.size();
  }

  /// Returns whether it was here.
  bool remove(const decision_key& key) {
    const auto found = places_.extract(key);
    if (found)
      value_bytes_ -= entries_.extract(found.mapped()).mapped().proposed.text.size();
    return !found.empty();
  }

  bool contains(const decision_key& key) const { return places_.contains(key); }
  std::size_t size() const { return entries_.size(); }
  std::size_t value_bytes() const { return value_bytes_; }
  const std::map<place, proposal_entry>& entries() const { return entries_; }

private:
  std::map<place, proposal_entry> entries_;
  std::unordered_map<decision_key, place> places_;
  place last_ = 0;
  std::size_t value_bytes_ = 0;
};

} // namespace homonym
