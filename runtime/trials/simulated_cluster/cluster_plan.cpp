#include <algorithm>
#include <numeric>

#include <homonym/internal/actors/random_source.hpp>
#include <homonym/internal/messages/hash.hpp>
#include <homonym/internal/runtime/cluster/replica/basics/node_interface.hpp>
#include <homonym/internal/runtime/trials/simulated_cluster/cluster_plan.hpp>

namespace homonym {
namespace {

using namespace std::chrono_literals;

class plan_drawing {
public:
  plan_drawing(std::uint64_t seed, trial_terms terms)
      : terms_(std::move(terms)), random_(hash_of(seed)), plan_{seed, terms_.size, terms_.disk} {}

  cluster_plan draw() {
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
    if (draws(fault_kind::frozen_seed, 0.03)) {
      draw_frozen_seed();
    } else if (draws(fault_kind::handover, 0.06)) {
      draw_many_sigterms();
    } else if (draws(fault_kind::assume_synchrony, 0.02)) {
      draw_synchrony();
    } else if (plan_.has_directories && draws(fault_kind::copied_directory, 0.04)) {
      draw_copy();
    } else {
      draw_beginning();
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

private:
  template <class T>
  T one_of(const std::vector<T>& choices) {
    return random_.pick(choices);
  }

  bool allows(fault_kind kind) const { return std::ranges::count(terms_.without, kind) == 0; }
  bool draws(fault_kind kind, double chance) { return allows(kind) && random_.chance(chance); }
  machine_index any_machine() { return random_.below(plan_.machines.size()); }
  std::string any_id() { return {static_cast<char>('a' + random_.below(identifiers_))}; }

  void draw_machines() {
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
  void add_joiners(std::size_t count, duration latest) {
    for (; count > 0; --count)
      plan_.machines.push_back(
          {.id = any_id(), .starts_at = random_.between(0ms, latest), .join_only = true});
  }

  std::vector<machine_index> all_machines() const {
    std::vector<machine_index> all(plan_.machines.size());
    std::iota(all.begin(), all.end(), 0);
    return all;
  }

  /// For a plan that has other further machines than `draw_machines` gave it.
  void keep_only_the_first_voters() {
    plan_.machines.resize(plan_.size);
    plan_.faults.clear();
  }

  void draw_beginning() {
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

  void draw_faults() {
    // A few kinds at a time, since with all of them nothing would ever get far.
    std::vector<fault_kind> mix;
    for (auto kinds = random_.between(1, 5); kinds > 0; --kinds)
      mix.push_back(static_cast<fault_kind>(
          random_.below(static_cast<std::uint64_t>(fault_kind::surplus_starter))));
    if (plan_.machines.size() > plan_.size && random_.chance(0.3))
      mix.push_back(one_of<fault_kind>({fault_kind::handover, fault_kind::replacement}));
    for (auto faults = random_.between(1, 10); faults > 0; --faults)
      draw_fault(random_.pick(mix));
  }

  /// The operator vouches that no second majority of empty nodes can meet, so none is wiped.
  void draw_start_with_majority() {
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
  void draw_late_seed() {
    plan_.has_one_seed = true;
    wipes_left_ = 0;
    plan_.machines.front().starts_at = random_.between(0ms, one_of<duration>({100ms, 3s}));
    // Above size 1, these could meet through the seed, lose it, and found a cluster among them.
    for (auto more = plan_.size == 1 ? random_.between(1, 3) : 0; more > 0; --more)
      plan_.machines.push_back({any_id(), random_.between(0ms, 100ms)});
    plan_.faults.push_back({fault_kind::late_seed, {}, {}, {0}});
  }

  /// One voter is frozen and the others are down, and a whole set of empty machines starts.
  void draw_frozen_seed() {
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

  void draw_many_sigterms() {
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
  void draw_synchrony() {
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
  void draw_copy() {
    const auto at = random_.between(500ms, 1500ms);
    const auto original = any_machine();
    wipes_left_ = 0;
    draw_faults();
    std::erase_if(plan_.faults, [at](const planned_fault& fault) {
      return fault.kind != fault_kind::surplus_starter && fault.at < at + 1s;
    });
    if (plan_.machines[original].starts_at >= at)
      return;
    plan_.faults.push_back(
        {fault_kind::copied_directory, at, at, {original, plan_.machines.size()}});
    plan_.machines.push_back(
        {.id = any_id(), .starts_at = at + random_.between(1ms, 300ms), .join_only = true});
  }

  /// Only true clocks keep the fences of two clusters apart, so these plans have no others.
  void draw_rebirth() {
    terms_.without.insert(terms_.without.end(), {fault_kind::clock_drift, fault_kind::clock_step});
    const auto at = any_moment();
    plan_.faults.push_back(
        {fault_kind::rebirth, at, at + random_.between(1ms, 300ms), all_machines()});
  }

  /// The voters come from data format 1, one by one.
  void draw_upgrade() {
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
  void draw_restore() {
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
  void draw_legacy_of(const std::string& key) {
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

  /// Trouble comes in clusters, as it does in life.
  duration any_moment() {
    auto moment =
        random_.between(random_.chance(0.1) ? 0ms : 600ms, cluster_plan::heals_at - 100ms);
    if (!moments_.empty() && random_.chance(0.5)) {
      const auto spread = one_of<duration>({2 * plan_.usual_sync + 4 * plan_.usual_delay, 300ms});
      moment = random_.pick(moments_);
      moment += random_.between(-spread / 2, spread);
    }
    return moments_.emplace_back(std::clamp<duration>(moment, 0ms, cluster_plan::heals_at - 1ms));
  }

  template <class Chosen>
  std::vector<directed_link> links_where(Chosen is_chosen, bool both_ways) {
    std::vector<directed_link> links;
    for (machine_index from = 0; from < plan_.machines.size(); ++from) {
      for (machine_index to = both_ways ? from : 0; to < plan_.machines.size(); ++to) {
        if (from == to || !is_chosen(from, to))
          continue;
        links.push_back({from, to});
        if (both_ways)
          links.push_back({to, from});
      }
    }
    return links;
  }

  std::vector<directed_link> draw_links(fault_kind kind) {
    std::vector<bool> side;
    while (side.size() < plan_.machines.size())
      side.push_back(random_.chance(0.3));
    side[any_machine()] = true;
    const auto share = one_of<double>({0.3, 0.5});
    if (kind == fault_kind::partial_partition && random_.chance(0.5)) {
      // Two sides, and a few links that still join them.
      return links_where(
          [&](auto from, auto to) { return side[from] != side[to] && random_.chance(0.8); }, true);
    }
    if (kind == fault_kind::partition)
      return links_where([&](auto from, auto to) { return side[from] != side[to]; }, true);
    if (kind == fault_kind::one_way_partition) {
      const bool is_mute = random_.chance(0.5);
      return links_where(
          [&](auto from, auto to) { return side[from] == is_mute && side[to] != is_mute; }, false);
    }
    return links_where([&](auto, auto) { return random_.chance(share); },
                       kind == fault_kind::partial_partition);
  }

  std::int64_t draw_amount(fault_kind kind) {
    switch (kind) {
    case fault_kind::delay:
      return one_of<std::int64_t>({5'000, 30'000, 150'000, 700'000});
    case fault_kind::narrow_link:
      return one_of<std::int64_t>({250'000, 2'500'000});
    case fault_kind::slow_disk:
      return one_of<std::int64_t>({20'000, 50'000, 400'000});
    case fault_kind::clock_drift:
      return random_.between(-50ms, 50ms).count();
    case fault_kind::clock_step:
      return random_.between(-duration{1h}, 1h).count();
    default:
      return 0;
    }
  }

  std::string other_id_for(machine_index renamed) {
    std::vector<std::string> others{"z"};
    for (const auto& machine : plan_.machines)
      if (machine.id != plan_.machines[renamed].id)
        others.push_back(machine.id);
    return random_.pick(others);
  }

  void draw_fault(fault_kind kind) {
    if (stops_the_node(kind) && !plan_.has_directories)
      kind = fault_kind::wipe;
    // A rollout may take all that are left, but only while no other directory is lost.
    if (kind == fault_kind::replacement && wipes_left_ > 0 && wipes_left_ == most_wipes_) {
      has_rollout_ = true;
      wipes_left_ = 0;
    }
    if (!allows(kind) || (kind == fault_kind::replacement && !has_rollout_) ||
        (kind == fault_kind::wipe && wipes_left_ == 0))
      return;
    wipes_left_ -= kind == fault_kind::wipe ? 1 : 0;
    planned_fault fault{kind, any_moment()};
    const auto longest = one_of<duration>({50ms, 500ms, 3s});
    if (!random_.chance(
            kind == fault_kind::new_id || kind == fault_kind::replacement ? 0 : share_that_lasts_))
      fault.until = fault.at + random_.between(1ms, longest);
    fault.amount = draw_amount(kind);
    if (kind <= fault_kind::partial_partition)
      fault.links = draw_links(kind);
    else
      fault.machines = {any_machine()};
    if (stops_the_node(kind) && kind != fault_kind::wipe && kind != fault_kind::replacement &&
        random_.chance(0.5))
      for (machine_index other = 0; other < plan_.machines.size(); ++other)
        if (other != fault.machines.front() && random_.chance(0.7))
          fault.machines.push_back(other);
    if (kind == fault_kind::new_id)
      fault.id = other_id_for(fault.machines.front());
    fault.awaits_write = (stops_the_node(kind) || kind == fault_kind::pause) && random_.chance(0.6);
    if (fault.awaits_write && random_.chance(0.7)) {
      auto text = next_value(0);
      plan_.requests.push_back({fault.at, fault.machines.front(), "k" + text, text});
    }
    if (!fault.links.empty() || !fault.machines.empty())
      plan_.faults.push_back(std::move(fault));
  }

  std::string next_value(std::size_t bytes) {
    auto text = "v" + std::to_string(++values_);
    text.resize(std::max(text.size(), bytes), '.');
    return text;
  }

  void draw_requests(const std::string& key) {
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

  void draw_flood() {
    const auto moment = any_moment();
    const auto machine = any_machine();
    for (int each = 0; each < 40; ++each)
      plan_.requests.push_back(
          {moment, machine, "flood" + std::to_string(each), next_value(60'000)});
  }

  void draw_holders() {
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

  trial_terms terms_;
  random_source random_;
  cluster_plan plan_;
  double share_that_lasts_ = 0;
  std::size_t identifiers_ = 1;
  std::size_t most_wipes_ = 0;
  std::size_t wipes_left_ = 0;
  bool has_rollout_ = false;
  std::size_t values_ = 0;
  std::vector<duration> moments_;
};

} // namespace

cluster_plan draw_cluster_plan(std::uint64_t seed, const trial_terms& terms) {
  return plan_drawing{seed, terms}.draw();
}

} // namespace homonym
