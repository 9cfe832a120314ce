#include <homonym/internal/actors/consensus/fast_majority.hpp>
#include <homonym/internal/actors/consensus/per_key.hpp>
#include <homonym/internal/runtime/cluster/replica/detection/process_driver.hpp>

namespace homonym {
namespace {

/// As in scenarios, but its leaders take the union of their batches. No quorum is enough for it
/// until it has been told the number of seats.
catalog_entry fast_majority_of_batches() {
  auto entry = *find_algorithm("fast-majority");
  entry.make = [](const identifier& id, const algorithm_settings& settings) {
    return algorithm::of(
        per_key{fast_majority{id, SIZE_MAX, SIZE_MAX, settings.period, union_of_batches}});
  };
  return entry;
}

stack_plan plan_for(const replica_settings& settings, const catalog_entry* consensus) {
  if (consensus == nullptr)
    return {find_algorithm("polling")};
  if (settings.assume_synchrony)
    return {find_algorithm("polling"), find_algorithm("ident"), find_algorithm("quorum")};
  return {find_algorithm("polling"), consensus};
}

} // namespace

process_driver::process_driver(const surroundings& around, bool has_consensus)
    : around_(around), consensus_(fast_majority_of_batches()),
      plan_(plan_for(around.settings, has_consensus ? &consensus_ : nullptr)),
      actor_(around.actors, {{around.settings.id}, plan_, {.period = around.settings.period}}),
      patience_(fast_majority::patience_for(around.settings.period)) {}

void process_driver::keep(std::vector<effect> done) {
  for (auto& each : done) {
    const auto* timer = std::get_if<timer_request>(&each.what);
    if (timer == nullptr) {
      uncollected_.push_back(std::move(each));
      continue;
    }
    const auto wait =
        plan_[each.layer] == &consensus_
            ? timer->after / fast_majority::patience_for(around_.settings.period) * patience_
            : timer->after;
    timers_.emplace(around_.clock.now() + wait, each.layer);
  }
}

void process_driver::set_seats(std::size_t seats) {
  if (std::exchange(seats_, seats) != seats)
    hand(electorate{seats});
}

void process_driver::fire_due_timers() {
  for (const auto now = around_.clock.now(); next_timer() <= now;)
    hand(timer_expired{timers_.extract(timers_.begin()).mapped()});
}

std::size_t process_driver::drop_consensus_timers() {
  return std::erase_if(timers_,
                       [this](const auto& each) { return plan_[each.second] == &consensus_; });
}

bool process_driver::fire_consensus_timers() {
  const auto count = drop_consensus_timers();
  for (std::size_t each = 0; each < count; ++each)
    hand(timer_expired{plan_.size() - 1});
  return count > 0;
}

void process_driver::dismiss() {
  drop_consensus_timers();
  hand(dismissal{});
}

} // namespace homonym
