#include <homonym/internal/runtime/trials/simulated_cluster/plan_drawing.hpp>

namespace homonym {

using namespace std::chrono_literals;

cluster_plan plan_drawing::draw() {
  plan_.has_directories = !random_.chance(0.08);
  plan_.period = one_of<duration>({100ms, 250ms, 500ms, 500ms});
  plan_.usual_delay = one_of<duration>({100us, 500us, 2ms, 10ms});
  plan_.usual_sync = one_of<duration>({200us, 2ms, 10ms});
  share_that_lasts_ = one_of<double>({0.1, 0.35, 0.9});
  if (random_.chance(0.7))
    plan_.sizes = {one_of<std::size_t>({1, 60, 100'000}), one_of<std::size_t>({1, 60, 100'000}),
                   one_of<std::size_t>({8192, 32'768}), one_of<std::size_t>({64, 640, 100'000})};
  draw_machines();
  if (random_.chance(0.85))
    plan_.replace_after = one_of<duration>({400ms, 400ms, 1s, 5s});
  // Not from `random_`, so that the other runs are the same with these faults and without.
  const auto percent = random_source{hash_of(std::pair{plan_.seed, 6})}.below(100);
  if (percent < 3 && allows(fault_kind::resize)) {
    draw_calm_resize();
  } else if (percent >= 3 && percent < 8 && allows(fault_kind::scale_down)) {
    draw_calm_scale_down();
  } else if (draws(fault_kind::frozen_seed, 0.03)) {
    draw_frozen_seed();
  } else if (draws(fault_kind::handover, 0.06)) {
    draw_many_sigterms();
  } else if (draws(fault_kind::assume_synchrony, 0.02)) {
    draw_synchrony();
  } else if (plan_.has_directories && draws(fault_kind::copied_directory, 0.04)) {
    draw_copy();
  } else {
    draw_beginning();
    if (percent < 28 && (allows(fault_kind::resize) || allows(fault_kind::scale_down)))
      draw_changes_of_size();
    draw_faults();
  }
  for (auto keys = random_.between(4, 16); keys > 0; --keys)
    draw_requests("k" + std::to_string(keys));
  if (!plan_.is_calm && random_.chance(0.03))
    draw_flood();
  if (!plan_.synchronous_step && random_.chance(0.5))
    draw_holders();
  std::ranges::stable_sort(plan_.faults, {}, &planned_fault::at);
  std::ranges::stable_sort(plan_.requests, {}, &planned_request::at);
  return plan_;
}

void plan_drawing::draw_machines() {
  identifiers_ = one_of<std::size_t>({1, 1, 2, std::min<std::size_t>(plan_.size, 26)});
  const bool has_odd_one = random_.chance(0.2);
  const auto further = std::min(one_of<std::size_t>({0, 0, 1, 1, 2}), plan_.size - 1);
  most_wipes_ = wipes_left_ = std::min((plan_.size - 1) / 2, plan_.size - 1 - further);
  for (machine_index each = 0; each < plan_.size + further; ++each) {
    const bool is_further = each >= plan_.size;
    const bool rivals = is_further && random_.chance(0.5) && allows(fault_kind::surplus_starter);
    auto id = any_id();
    if (has_odd_one)
      id = each == 0 ? "a" : "b";
    const auto starts_at =
        is_further && !rivals ? random_.between(800ms, 3s) : random_.between(0ms, 100ms);
    plan_.machines.push_back({std::move(id), starts_at});
    if (rivals)
      plan_.faults.push_back({fault_kind::surplus_starter, starts_at, starts_at, {each}});
  }
}

/// However many these are, they cannot found a cluster.
void plan_drawing::add_joiners(std::size_t count, duration latest) {
  for (; count > 0; --count)
    plan_.machines.push_back(
        {.id = any_id(), .starts_at = random_.between(0ms, latest), .join_only = true});
}

std::vector<machine_index> plan_drawing::all_machines() const {
  std::vector<machine_index> all(plan_.machines.size());
  std::iota(all.begin(), all.end(), 0);
  return all;
}

/// For a plan that has other further machines than `draw_machines` gave it.
void plan_drawing::keep_only_the_first_voters() {
  plan_.machines.resize(plan_.size);
  plan_.faults.clear();
}

void plan_drawing::draw_beginning() {
  if (plan_.machines.size() == plan_.size && random_.chance(0.2))
    add_joiners(random_.between(1, 2), 3s);
  const bool is_durable = plan_.has_directories;
  if (is_durable && random_.chance(0.15))
    draw_upgrade();
  else if (is_durable && draws(fault_kind::restore, 0.1))
    draw_restore();
  else if (is_durable && draws(fault_kind::start_with_majority, 0.15))
    draw_start_with_majority();
  else if (draws(fault_kind::late_seed, 0.08))
    draw_late_seed();
  else if (draws(fault_kind::rebirth, 0.1))
    draw_rebirth();
}

/// The operator vouches that no second majority of empty nodes can meet, so none is wiped.
void plan_drawing::draw_start_with_majority() {
  keep_only_the_first_voters();
  plan_.starts_with_majority = true;
  wipes_left_ = 0;
  for (auto late = plan_.size / 2 + 1; late < plan_.size; ++late)
    plan_.machines[late].starts_at = any_moment();
  auto others = all_machines();
  plan_.faults.push_back({fault_kind::start_with_majority, {}, {}, others});
  if (plan_.size == 1 || !draws(fault_kind::kill, 0.4))
    return add_joiners(random_.between(0, 2), 3s);
  // A first voter misses the latecomers, and then returns with only newer machines around it.
  const auto returns_at = random_.between(2s, 3500ms);
  others.erase(others.begin());
  plan_.faults.push_back({fault_kind::kill, random_.between(300ms, 1s), returns_at, {0}});
  plan_.faults.push_back({fault_kind::kill, returns_at - 100ms, never, others});
  for (auto count = plan_.size / 2; count > 0; --count)
    plan_.machines.push_back({.id = any_id(), .starts_at = returns_at, .join_only = true});
}

/// A wiped seed would know of nobody, so none is wiped.
void plan_drawing::draw_late_seed() {
  plan_.has_one_seed = true;
  wipes_left_ = 0;
  plan_.machines.front().starts_at = random_.between(0ms, one_of<duration>({100ms, 3s}));
  // Above size 1, these could meet through the seed, lose it, and found a cluster among them.
  for (auto more = plan_.size == 1 ? random_.between(1, 3) : 0; more > 0; --more)
    plan_.machines.push_back({any_id(), random_.between(0ms, 100ms)});
  plan_.faults.push_back({fault_kind::late_seed, {}, {}, {0}});
}

/// One voter is frozen and the others are down, and a whole set of empty machines starts.
void plan_drawing::draw_frozen_seed() {
  keep_only_the_first_voters();
  plan_.has_directories = true;
  const auto at = random_.between(400ms, 600ms);
  auto others = all_machines();
  others.erase(others.begin());
  plan_.faults.push_back({fault_kind::frozen_seed, at, never, {0}});
  if (!others.empty())
    plan_.faults.push_back({fault_kind::kill, at, never, others});
  for (std::size_t each = 0; each < plan_.size; ++each)
    plan_.machines.push_back({any_id(), at + random_.between(1ms, 50ms)});
}

void plan_drawing::draw_many_sigterms() {
  keep_only_the_first_voters();
  plan_.is_calm = plan_.has_directories = true;
  plan_.replace_after = 5s;
  add_joiners(random_.between(1, plan_.size), 500ms);
  auto stopped = all_machines();
  if (const auto dead = random_.below((plan_.size + 1) / 2); dead > 0) {
    plan_.faults.push_back(
        {fault_kind::kill,
         1500ms,
         never,
         {stopped.begin(), stopped.begin() + static_cast<std::ptrdiff_t>(dead)}});
    std::erase_if(stopped, [dead](machine_index each) { return each < dead; });
  }
  const auto share_of_voters = one_of<double>({0.6, 1});
  const auto share_of_spares = one_of<double>({0, 0, 0.5, 1});
  std::erase_if(stopped, [&](machine_index each) {
    return !random_.chance(each < plan_.size ? share_of_voters : share_of_spares);
  });
  if (!stopped.empty())
    plan_.faults.push_back({fault_kind::handover, random_.between(2s, 2500ms), never, stopped});
}

/// The links keep their bound, and any number of voters but one may die after the first step.
void plan_drawing::draw_synchrony() {
  keep_only_the_first_voters();
  plan_.has_directories = false;
  plan_.synchronous_step = one_of<duration>({50ms, 100ms});
  plan_.faults.push_back({fault_kind::assume_synchrony, {}, {}, all_machines()});
  for (machine_index each = 1; each < plan_.size; ++each)
    if (draws(fault_kind::wipe, 0.5))
      plan_.faults.push_back(
          {fault_kind::wipe, std::max<duration>(any_moment(), 1500ms), never, {each}});
}

/// A copy is safe only if it meets its original, so other faults wait until it has.
void plan_drawing::draw_copy() {
  const auto at = random_.between(500ms, 1500ms);
  const auto original = any_machine();
  wipes_left_ = 0;
  draw_faults();
  std::erase_if(plan_.faults, [at](const planned_fault& fault) {
    return fault.kind != fault_kind::surplus_starter && fault.at < at + 1s;
  });
  if (plan_.machines[original].starts_at >= at)
    return;
  plan_.faults.push_back({fault_kind::copied_directory, at, at, {original, plan_.machines.size()}});
  plan_.machines.push_back(
      {.id = any_id(), .starts_at = at + random_.between(1ms, 300ms), .join_only = true});
}

/// Only true clocks keep the fences of two clusters apart, so these plans have no others.
void plan_drawing::draw_rebirth() {
  terms_.without.insert(terms_.without.end(), {fault_kind::clock_drift, fault_kind::clock_step});
  const auto at = any_moment();
  plan_.faults.push_back(
      {fault_kind::rebirth, at, at + random_.between(1ms, 300ms), all_machines()});
}

/// The voters come from data format 1, one by one.
void plan_drawing::draw_upgrade() {
  for (machine_index voter = 0; voter < plan_.size; ++voter) {
    plan_.machines[voter].legacy.emplace();
    plan_.machines[voter].starts_at = random_.chance(0.5) ? any_moment() : 0ms;
  }
  for (auto keys = random_.between(1, 8); keys > 0; --keys)
    draw_legacy_of("k" + std::to_string(keys));
  for (auto& machine : plan_.machines)
    if (machine.legacy)
      std::ranges::stable_sort(*machine.legacy, {},
                               [](const auto& entry) { return entry.round > 0; });
}

/// As the runbook says, the others have --join-only, or they could found a cluster without it.
void plan_drawing::draw_restore() {
  auto& rows = plan_.machines.front().restored.emplace();
  for (auto keys = random_.between(0, 8); keys > 0; --keys) {
    const auto key = "k" + std::to_string(keys);
    rows.push_back({revision_number{2 * rows.size() + 1},
                    {key},
                    {plan_.acknowledged_before[key] = next_value(0)}});
  }
  for (machine_index other = 1; other < plan_.machines.size(); ++other) {
    plan_.machines[other].join_only = true;
    plan_.machines[other].observer = other >= plan_.size && random_.chance(0.3);
  }
  wipes_left_ = 0;
  plan_.faults.push_back({fault_kind::restore, {}, {}, {0}});
}

/// If the key was decided, a majority has it or voted for it in that round or later. Any other
/// voter may have backed another value earlier.
void plan_drawing::draw_legacy_of(const std::string& key) {
  const bool was_decided = random_.chance(0.8);
  const auto winner = next_value(0);
  if (was_decided)
    plan_.acknowledged_before[key] = winner;
  std::vector<machine_index> voters(plan_.size);
  std::iota(voters.begin(), voters.end(), 0);
  random_.shuffle(voters);
  const auto share_that_saved = one_of<double>({0, 0.5, 1});
  for (std::size_t each = 0; each < voters.size(); ++each) {
    auto& legacy = *plan_.machines[voters[each]].legacy;
    if (was_decided && each <= plan_.size / 2)
      legacy.push_back(
          {{key}, {winner}, random_.chance(share_that_saved) ? 0 : random_.between(3, 4)});
    else if (const auto round = random_.below(3); round > 0)
      legacy.push_back({{key}, {winner + "-lost" + std::to_string(round)}, round});
  }
}

cluster_plan draw_cluster_plan(std::uint64_t seed, const trial_terms& terms) {
  return plan_drawing{seed, terms}.draw();
}

} // namespace homonym
