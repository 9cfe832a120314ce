#include <homonym/internal/runtime/cluster/replica/waiting_requests.hpp>

namespace homonym {

waiting_requests::table::value_type& waiting_requests::add(request added) {
  next_deadline_ = std::min(next_deadline_, added.deadline);
  by_key_.emplace(added.key, ++issued_);
  return *requests_.emplace_hint(requests_.end(), issued_, std::move(added));
}

request* waiting_requests::find(std::uint64_t number) {
  const auto found = requests_.find(number);
  return found != requests_.end() ? &found->second : nullptr;
}

void waiting_requests::finish(std::uint64_t number, outcome result) {
  const auto finished = requests_.extract(number);
  auto entry = by_key_.lower_bound(finished.mapped().key);
  while (entry->second != number)
    ++entry;
  by_key_.erase(entry);
  finished.mapped().done(std::move(result));
}

void waiting_requests::decided(const decision_key& key, const value& decision) {
  for (auto entry = by_key_.lower_bound(key); entry != by_key_.end() && entry->first == key;) {
    const auto number = (entry++)->second;
    if (requests_.at(number).kind != request_kind::spread)
      finish(number, {outcome_kind::decided, decision.text.str()});
  }
}

void waiting_requests::expire(duration now,
                              const std::function<std::string(const request&)>& explain) {
  if (now < next_deadline_)
    return;
  next_deadline_ = never;
  for (const auto number : numbers()) {
    if (const auto& each = requests_.at(number); each.deadline <= now)
      finish(number, {outcome_kind::no_answer, "", explain(each)});
    else
      next_deadline_ = std::min(next_deadline_, each.deadline);
  }
}

std::vector<std::uint64_t> waiting_requests::numbers() const {
  std::vector<std::uint64_t> all;
  for (const auto& [number, each] : requests_)
    all.push_back(number);
  return all;
}

} // namespace homonym
