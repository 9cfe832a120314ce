#include <algorithm>

#include <homonym/internal/actors/link/memory_store.hpp>

namespace homonym {

decision_store::contents memory_store::load() {
  contents loaded{log_.size(), {}, read_from_peers_};
  for (const auto& [key, sent] : votes_)
    loaded.undecided.push_back({key, sent});
  return loaded;
}

bool memory_store::commit(const batch& changes) {
  if (keeps_votes_)
    for (const auto& [key, sent] : changes.votes)
      std::ranges::copy(sent, std::back_inserter(votes_[*key]));
  for (const auto& decided : changes.decisions) {
    votes_.erase(decided.key);
    places_[decided.key] = log_.size();
    log_.push_back(decided);
  }
  if (changes.read_from_peers != nullptr)
    read_from_peers_ = *changes.read_from_peers;
  return true;
}

std::optional<value> memory_store::find(const decision_key& key) {
  const auto place = places_.find(key);
  return place != places_.end() ? std::optional{log_[place->second].decided} : std::nullopt;
}

std::vector<msg::decide> memory_store::read_log(std::uint64_t after, std::size_t most,
                                                std::size_t most_bytes) {
  std::vector<msg::decide> page;
  for (std::size_t bytes = 0; after < log_.size() && page.size() < most && bytes <= most_bytes;) {
    page.push_back(log_[after++]);
    bytes += page.back().key.text.size() + page.back().decided.text.size();
  }
  return page;
}

} // namespace homonym
