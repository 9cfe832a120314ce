#include <algorithm>

#include <homonym/internal/messages/multiset.hpp>

namespace homonym {

multiset::multiset(std::initializer_list<std::string_view> ids) {
  for (const auto id : ids)
    add(identifier{id});
}

multiset::multiset(std::vector<identifier> ids) : size_(ids.size()) {
  std::ranges::sort(ids);
  for (auto& id : ids) {
    if (entries_.empty() || entries_.back().first != id)
      entries_.emplace_back(std::move(id), 0);
    ++entries_.back().second;
  }
}

multiset multiset::repeated(const identifier& id, std::size_t times) {
  multiset result;
  result.add(id, times);
  return result;
}

void multiset::add(const identifier& id, std::size_t times) {
  if (times == 0)
    return;
  auto place = std::ranges::lower_bound(entries_, id, {}, &entry::first);
  if (place == entries_.end() || place->first != id)
    place = entries_.emplace(place, id, 0);
  place->second += times;
  size_ += times;
}

std::size_t multiset::multiplicity(const identifier& id) const {
  const auto place = std::ranges::lower_bound(entries_, id, {}, &entry::first);
  return place != entries_.end() && place->first == id ? place->second : 0;
}

bool multiset::includes(const multiset& other) const {
  if (other.size_ > size_)
    return false;
  auto ours = entries_.begin();
  for (const auto& [id, times] : other) {
    while (ours != entries_.end() && ours->first != id)
      ++ours;
    if (ours == entries_.end() || ours->second < times)
      return false;
  }
  return true;
}

} // namespace homonym
