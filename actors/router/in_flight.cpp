#include <algorithm>
#include <tuple>
#include <utility>

#include <homonym/internal/actors/router/in_flight.hpp>

namespace homonym {

std::size_t in_flight::bytes_of(const flight& held) {
  const auto* numbered = std::get_if<numbered_message>(&held.carried.sent);
  const auto* of_plugin = numbered != nullptr ? plugin_part_of(numbered->body) : nullptr;
  return sizeof(flight) + held.arrivals.size() * sizeof(arrival) +
         (of_plugin != nullptr ? of_plugin->body.text.view().size() : 0);
}

void in_flight::add(cargo&& carried, const std::vector<arrival>& arrivals) {
  if (arrivals.empty())
    return;
  if (unused_.empty())
    unused_.push_back(flights_.emplace_back(std::make_unique<flight>()).get());
  auto& added = *unused_.back();
  unused_.pop_back();
  added.carried = std::move(carried);
  added.arrivals.reserve(arrivals.size() + 1);
  added.arrivals.assign(arrivals.begin(), arrivals.end());
  std::ranges::sort(added.arrivals, [](const arrival& a, const arrival& b) {
    return std::tie(a.at, a.rank, a.to) < std::tie(b.at, b.rank, b.to);
  });
  added.arrivals.push_back({never});
  bytes_ += bytes_of(added);
  heap_.emplace_back();
  sift_up(heap_.size() - 1, {added.arrivals.front(), &added.arrivals[1], &added});
}

in_flight::landing in_flight::take() {
  if (auto* spent = std::exchange(spent_, nullptr)) {
    bytes_ -= bytes_of(*spent);
    // Small lists are worth reusing. Large ones would keep the peak of memory for ever.
    if (spent->arrivals.capacity() > 128)
      *spent = flight{};
    unused_.push_back(spent);
  }
  const auto taken = heap_.front();
  if (taken.following->at != never) {
    replace_earliest({*taken.following, taken.following + 1, taken.of});
  } else {
    spent_ = taken.of;
    const auto last = heap_.back();
    heap_.pop_back();
    if (!heap_.empty())
      replace_earliest(last);
  }
  // In a large run these are cache misses, which can overlap with the delivery in hand.
  if (!heap_.empty()) {
    __builtin_prefetch(heap_.front().following);
    __builtin_prefetch(heap_.front().of);
    __builtin_prefetch(&heap_.front().of->arrivals);
  }
  return {taken.of->carried, taken.next.to};
}

void in_flight::sift_up(std::size_t place, const due& entry) {
  for (; place > 0 && entry.precedes(heap_[(place - 1) / 2]); place = (place - 1) / 2)
    heap_[place] = heap_[(place - 1) / 2];
  heap_[place] = entry;
}

void in_flight::replace_earliest(const due& entry) {
  std::size_t hole = 0;
  for (std::size_t child = 1; child < heap_.size(); hole = child, child = 2 * child + 1) {
    child += child + 1 < heap_.size() && heap_[child + 1].precedes(heap_[child]) ? 1 : 0;
    heap_[hole] = heap_[child];
  }
  sift_up(hole, entry);
}

} // namespace homonym
