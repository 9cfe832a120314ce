#include <algorithm>
#include <tuple>

#include <homonym/actors/router/in_flight.hpp>

namespace homonym {

void in_flight::add(packet sent, const std::vector<arrival>& arrivals) {
  if (arrivals.empty())
    return;
  if (free_slots_.empty()) {
    free_slots_.push_back(static_cast<std::uint32_t>(flights_.size()));
    flights_.push_back(std::make_unique<flight>());
  }
  const auto slot = free_slots_.back();
  free_slots_.pop_back();
  auto& added = *flights_[slot];
  added.sent = std::move(sent);
  added.arrivals = arrivals;
  std::ranges::sort(added.arrivals, [](const arrival& a, const arrival& b) {
    return std::tie(a.at, a.rank, a.to) > std::tie(b.at, b.rank, b.to);
  });
  added.bytes = sizeof(flight) + arrivals.size() * sizeof(arrival);
  bytes_ += added.bytes;
  queue_next(slot);
}

in_flight::landing in_flight::take() {
  if (spent_slot_) {
    auto& spent = *flights_[*spent_slot_];
    bytes_ -= spent.bytes;
    // Small lists are worth reusing. Large ones would keep the peak of memory for ever.
    if (spent.arrivals.capacity() > 64)
      spent = flight{};
    free_slots_.push_back(*spent_slot_);
    spent_slot_.reset();
  }
  const auto slot = due_.top().slot;
  due_.pop();
  auto& taken = *flights_[slot];
  const auto to = taken.arrivals.back().to;
  taken.arrivals.pop_back();
  if (taken.arrivals.empty())
    spent_slot_ = slot;
  else
    queue_next(slot);
  return {taken.sent, to};
}

void in_flight::queue_next(std::uint32_t slot) {
  const auto& next = flights_[slot]->arrivals.back();
  due_.push({next.at, next.rank, slot});
}

} // namespace homonym
