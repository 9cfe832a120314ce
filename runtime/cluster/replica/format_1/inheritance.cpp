#include <homonym/internal/runtime/cluster/replica/basics/invariants.hpp>
#include <homonym/internal/runtime/cluster/replica/format_1/inheritance.hpp>

namespace homonym {

bool inheritance::take(const legacy_entry& entry, seat_number /*seat*/, std::size_t /*majority*/,
                       const decider& decide) {
  const auto place = std::ranges::lower_bound(votes, entry.key, {}, &legacy_entry::key);
  if (entry.round == 0)
    decide(entry.key, entry.held);
  else if (place == votes.end() || place->key != entry.key)
    votes.insert(place, entry);
  else if (entry.round > place->round)
    *place = entry;
  return false;
}

/// Format 1 reported a decision once a majority had voted for it in Phase 2, perhaps before anyone
/// had saved it. This majority overlaps that one, and no later round can have backed another value.
bool inheritance::take(legacy_end /*entry*/, seat_number seat, std::size_t majority,
                       const decider& decide) {
  if (std::ranges::count(complete, seat) == 0)
    complete.push_back(seat);
  if (complete.size() < majority)
    return false;
  check(invariant::quorum, complete.size() >= majority, "a majority has handed over what it held");
  for (const auto& vote : votes)
    decide(vote.key, vote.held);
  return true;
}

bool legacy_holdings::pack(const std::function<bool(legacy_entry)>& add) {
  constexpr std::uint64_t most_at_once = 4096; // Reading more would hold up the links.
  for (packed_ = taken_; packed_ < taken_ + most_at_once;) {
    auto entry = store_.legacy_at(packed_ + 1);
    if (!entry)
      return true;
    ++packed_;
    if (!add(std::move(*entry)))
      break;
  }
  return false;
}

} // namespace homonym
