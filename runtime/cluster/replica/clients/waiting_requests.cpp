#include <algorithm>

#include <homonym/internal/runtime/cluster/replica/clients/waiting_requests.hpp>

namespace homonym {

std::uint64_t waiting_requests::add(request added) {
  next_deadline_ = std::min(next_deadline_, added.deadline);
  ++issued_;
  if (added.kind == request_kind::propose || added.kind == request_kind::read)
    by_key_.emplace(added.key, issued_);
  requests_.emplace_hint(requests_.end(), issued_, std::move(added));
  return issued_;
}

request* waiting_requests::find(std::uint64_t number) {
  const auto found = requests_.find(number);
  return found != requests_.end() ? &found->second : nullptr;
}

void waiting_requests::finish(std::uint64_t number, outcome result) {
  const auto finished = requests_.extract(number);
  if (!finished)
    return;
  for (auto [each, end] = by_key_.equal_range(finished.mapped().key); each != end; ++each) {
    if (each->second == number) {
      by_key_.erase(each);
      break;
    }
  }
  finished.mapped().done(std::move(result));
}

void waiting_requests::decided(const ledger_row& row) {
  if (by_key_.empty())
    return;
  std::vector<std::uint64_t> numbers;
  for (auto [each, end] = by_key_.equal_range(row.key); each != end; ++each)
    numbers.push_back(each->second);
  std::ranges::sort(numbers); // The order of a hash table must never show.
  for (const auto number : numbers)
    finish(number, outcome_of(row));
}

void waiting_requests::expire(duration now, const std::function<outcome(const request&)>& explain) {
  if (now < next_deadline_)
    return;
  next_deadline_ = never;
  for (auto next = requests_.begin(); next != requests_.end();) {
    if (const auto& [number, each] = *next++; each.deadline <= now)
      finish(number, explain(each));
    else
      next_deadline_ = std::min(next_deadline_, each.deadline);
  }
}

} // namespace homonym
