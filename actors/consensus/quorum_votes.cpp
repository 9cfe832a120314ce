#include <homonym/internal/actors/consensus/quorum_votes.hpp>

namespace homonym {

void quorum_votes::add(round_number sub_round, const identifier& id, const label_set& labels,
                       estimate est) {
  auto& votes = sub_rounds_[sub_round];
  ++votes.total;
  ++votes.by_id[id][{std::move(est), labels}];
  unsearched_.insert(sub_round);
}

std::optional<std::set<estimate>> quorum_votes::find_quorum(const std::vector<h_quorum>& quora) {
  for (const auto sub_round : unsearched_) {
    const auto& votes = sub_rounds_.at(sub_round);
    for (const auto& quorum : quora)
      if (auto estimates = votes.estimates_of(quorum))
        return estimates;
  }
  unsearched_.clear();
  return std::nullopt;
}

void quorum_votes::search_again() {
  for (const auto& [sub_round, votes] : sub_rounds_)
    unsearched_.insert(sub_round);
}

std::optional<std::set<estimate>>
quorum_votes::sub_round_votes::estimates_of(const h_quorum& quorum) const {
  // Only a broken detector gives an empty quorum. It would end every phase at once, for ever.
  if (quorum.ids.empty() || total < quorum.ids.size())
    return std::nullopt;
  std::set<estimate> estimates;
  for (const auto& [id, needed] : quorum.ids) {
    const auto holders = by_id.find(id);
    if (holders == by_id.end())
      return std::nullopt;
    std::size_t found = 0;
    for (const auto& [vote, count] : holders->second) {
      if (found < needed && vote.second.contains(quorum.name)) {
        found += count;
        estimates.insert(vote.first);
      }
    }
    if (found < needed)
      return std::nullopt;
  }
  return estimates;
}

} // namespace homonym
