#include <homonym/internal/runtime/trials/simulated_cluster/plan_drawing.hpp>

namespace homonym {

using namespace std::chrono_literals;

std::string plan_drawing::next_value(std::size_t bytes) {
  auto text = "v" + std::to_string(++values_);
  text.resize(std::max(text.size(), bytes), '.');
  return text;
}

void plan_drawing::draw_requests(const std::string& key) {
  const auto moment = any_moment();
  const auto spread = one_of<duration>({plan_.usual_delay, plan_.usual_sync, 30ms, 1s});
  for (auto left = random_.between(1, 5); left > 0; --left) {
    const auto at = std::min(moment + random_.between(0us, spread), cluster_plan::heals_at);
    planned_request asked{at, any_machine(), key};
    if (random_.chance(0.75))
      asked.proposed = next_value(random_.chance(0.02) ? node_limits::value_bytes : 0);
    else
      asked.lists = random_.chance(0.4);
    if (random_.chance(0.7))
      asked.then_read_at = any_machine();
    if (asked.lists)
      asked.key.resize(random_.below(3));
    plan_.requests.push_back(std::move(asked));
  }
}

void plan_drawing::draw_flood() {
  const auto moment = any_moment();
  const auto machine = any_machine();
  for (int each = 0; each < 40; ++each)
    plan_.requests.push_back({moment, machine, "flood" + std::to_string(each), next_value(60'000)});
}

void plan_drawing::draw_holders() {
  plan_.sizes.ended_claims = one_of<std::size_t>({1, 4, 4096});
  const auto slots = one_of<std::size_t>({1, 1, 2, 3});
  const bool is_mixed = random_.chance(0.25);
  for (auto left = random_.between(2, 8); left > 0; --left) {
    planned_holder holder{any_moment(), {any_machine()}, "a", slots};
    while (random_.chance(0.5))
      holder.machines.push_back(any_machine());
    if (random_.chance(0.15))
      holder.lock = "b";
    holder.is_mixed = is_mixed && random_.chance(0.9);
    if (random_.chance(is_mixed ? 0.5 : 0.05))
      holder.slots += random_.between(1, 2);
    if (random_.chance(0.4)) {
      holder.machines.push_back(any_machine());
      holder.repeats_after =
          random_.between(0us, one_of<duration>({4 * plan_.usual_sync, 300ms, 2s}));
    }
    if (random_.chance(0.2))
      holder.revoked_after = random_.between(0us, one_of<duration>({100ms, 1s}));
    holder.ttl = one_of<duration>({100ms, 400ms, 1s, 2s});
    holder.timeout = one_of<duration>({0ms, 300ms, 2s, 4s});
    holder.holds_for = one_of<duration>({0ms, 20ms, 500ms, 3s});
    holder.abandons = random_.chance(0.4);
    if (random_.chance(holder.repeats_after ? 0.5 : 0.15))
      holder.hangs_up_after = random_.between(0us, one_of<duration>({4 * plan_.usual_sync, 1s}));
    holder.drift = one_of<std::int64_t>({-50'000, -50'000, 0, 50'000});
    plan_.holders.push_back(std::move(holder));
  }
  if (draws(fault_kind::clock_drift, 0.3))
    plan_.faults.push_back(
        {.kind = fault_kind::clock_drift, .machines = {any_machine()}, .amount = 50'000});
}

} // namespace homonym
