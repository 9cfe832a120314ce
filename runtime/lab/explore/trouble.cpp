#include <algorithm>
#include <set>

#include <homonym/internal/actors/random_source.hpp>
#include <homonym/internal/runtime/lab/explore/script_truth.hpp>
#include <homonym/internal/runtime/lab/explore/time_budget.hpp>
#include <homonym/internal/runtime/lab/explore/trouble.hpp>

namespace homonym {
namespace {

class troublemaker {
public:
  troublemaker(world& plan, std::uint64_t seed)
      : plan_(plan), random_(~seed), n_(plan.processes.size()),
        unit_(std::clamp<duration>(plan.network.delay.greatest, std::chrono::microseconds{10},
                                   std::chrono::minutes{1})),
        timely_(plan.needs_timing(timing_need::synchrony)),
        ticks_(std::ranges::any_of(plan.stack, [](const catalog_entry* layer) {
          return layer->role != algorithm_role::consensus && !layer->sends.empty();
        })) {
    plan.seed = seed;
    if (plan.consensus() != nullptr)
      votes_ = plan.consensus()->selectors();
    heals_at_ =
        random_.between(10 * unit_, 40 * unit_) + (ticks_ ? 6 * plan.settings.period : duration{});
  }

  void make() {
    drop_what_is_after_the_limit();
    // Faults stall rounds and so hide races, which get runs of their own.
    const bool is_race = !timely_ && !ticks_ && has_votes() && random_.chance(0.4);
    if (is_race) {
      draw_race();
    } else if (random_.chance(0.15)) {
      // Perfect symmetry is trouble too: it gives rivals no luck to break a tie with.
      plan_.network.delay = {unit_, unit_};
    } else {
      draw_speeds();
      draw_slow_messages();
      if (!timely_)
        draw_outages();
    }
    if (plan_.network.duplicate == 0 && random_.chance(plan_.network.reliable ? 0.1 : 0.9))
      plan_.network.duplicate = 0.25;
    if (plan_.has_restarts())
      draw_restarts();
    fit_crashes_to_scripts();
    // Ours keep what comes before their proposal, but a plug-in's may not have thought of that.
    if (!is_race && !timely_ && has_votes() && plan_.consensus()->is_plugged_in &&
        !plan_.proposals.empty() && plan_.moves.empty() && random_.chance(0.15)) {
      auto& late = plan_.proposals[random_.below(plan_.proposals.size())];
      late.at += moment();
    }
    if (!is_race && random_.chance(0.7))
      draw_crashes();
    if (has_binding_script(plan_))
      make_crashes_certain();
    draw_stabilization(is_race);
    plan_.runs_to_limit = false;
    plan_.until = ample_limit(plan_);
  }

private:
  bool has_votes() const { return !votes_.empty(); }

  process_number anyone() { return static_cast<process_number>(random_.between(1, n_)); }

  /// Often while the first round of consensus is under way.
  duration moment() {
    if (random_.chance(0.5))
      return random_.between(duration{}, heals_at_);
    return (ticks_ ? plan_.settings.period : duration{}) + random_.between(duration{}, 6 * unit_);
  }

  /// Moves are made at time 0, and must stay possible.
  duration earliest() const { return duration{plan_.moves.empty() ? 0 : 1}; }

  interval spell() {
    const auto from = std::max(moment(), earliest());
    return {from, from + random_.between(unit_, heals_at_)};
  }

  delay_range slow() { return {unit_, unit_ * static_cast<int>(random_.between(2, 12))}; }

  void draw_speeds() {
    if (timely_)
      return;
    auto& network = plan_.network;
    if (random_.chance(0.5))
      network.delay.least = std::min(network.delay.least, unit_ / 20);
    if (!plan_.needs_timing(timing_need::partial_synchrony) && random_.chance(0.3))
      network.timing = timing_model::asynchronous;
    else if (random_.chance(0.05))
      network.timing = timing_model::synchronous;
    if (random_.chance(0.2))
      plan_.processes[anyone()].slowness_percent =
          static_cast<std::int64_t>(random_.between(30, 300));
    for (auto count = random_.below(std::min<process_number>(n_, 8) + 1); count > 0; --count)
      plan_.links.push_back(
          {.from = {anyone()}, .to = {anyone()}, .active = {{}, heals_at_}, .delay = slow()});
  }

  void draw_slow_messages() {
    if (!has_votes())
      return;
    for (auto count = random_.below(2 * std::min<process_number>(n_, 8)); count > 0; --count)
      plan_.links.push_back({.from = random_.chance(0.7) ? process_list{anyone()} : process_list{},
                             .to = {anyone()},
                             .only_kind = random_.pick(votes_),
                             .active = {{}, heals_at_},
                             .delay = slow()});
    if (random_.chance(0.75))
      delay_decisions();
  }

  /// Most messages are quick, so whole rounds overtake the rest.
  void draw_race() {
    plan_.network.delay = {unit_ / 20, unit_ / 5};
    const auto few = std::min<process_number>(n_, 6);
    for (auto count = few * few; count > 0; --count)
      plan_.links.push_back({.from = {anyone()},
                             .to = {anyone()},
                             .only_kind = random_.pick(votes_),
                             .active = {{}, heals_at_},
                             .delay = delay_range{unit_ / 2, 3 * unit_}});
    delay_decisions();
  }

  /// A decision that spreads at once ends the run before anything else can go wrong.
  void delay_decisions() {
    plan_.links.push_back({.only_kind = message_kind::decide,
                           .active = {{}, heals_at_},
                           .delay = delay_range{heals_at_ / 2, heals_at_}});
  }

  /// In a race nobody waits for a quorum to be granted, and leaders keep changing.
  void draw_stabilization(bool is_race) {
    for (auto& oracle : plan_.oracles) {
      if (!oracle.script.empty())
        continue;
      if (is_race && is_about_quorums(plan_.stack[oracle.layer]->gives.front()))
        oracle.stabilizes_at = {};
      else
        oracle.stabilizes_at = is_race || random_.chance(0.7) ? heals_at_ : moment();
    }
  }

  void draw_outages() {
    auto& network = plan_.network;
    if (network.stabilizes_at == duration{} && random_.chance(ticks_ ? 0.6 : 0.2)) {
      network.stabilizes_at = moment();
      network.early_delay = {
          network.delay.least,
          random_.between(unit_, ticks_ ? unit_ + 4 * plan_.settings.period : 8 * unit_)};
      network.early_loss = network.reliable && random_.chance(0.5) ? 0.2 : 0;
    }
    if (random_.chance(0.2))
      plan_.pauses.push_back({anyone(), spell()});
    // The rest loses messages, which only the link layer makes up for.
    if (!network.reliable)
      return;
    if (random_.chance(0.15) && plan_.moves.empty())
      plan_.processes[anyone()].start += moment();
    if (!random_.chance(0.2))
      return;
    partition_plan partition{{{}, {}}, random_.chance(0.5), spell()};
    for (process_number process = 1; process <= n_; ++process)
      partition.groups[random_.below(2)].push_back(process);
    if (!partition.groups[0].empty() && !partition.groups[1].empty())
      plan_.partitions.push_back(std::move(partition));
  }

  crash_plan crash_of(process_number victim) {
    crash_plan crash{victim, moment()};
    const auto sends = random_.pick(plan_.stack)->selectors();
    if (!sends.empty() && random_.chance(0.7)) {
      const auto kind = crash.during.emplace(random_.pick(sends)).kind();
      if (belongs_to_consensus(kind))
        crash.at = {};
      if (belongs_to_consensus(kind) && has_round(kind) && random_.chance(0.3))
        crash.round = 2;
    }
    crash.at = std::max(crash.at, earliest());
    return crash;
  }

  /// A run of the scenario itself has none of these, and a mix may last longer.
  void drop_what_is_after_the_limit() {
    const auto limit = plan_.until;
    const auto begins_late = [limit](const auto& each) { return each.active.from > limit; };
    std::erase_if(plan_.crashes, [limit](const auto& each) { return each.at > limit; });
    std::erase_if(plan_.proposals, [limit](const auto& each) { return each.at > limit; });
    std::erase_if(plan_.pauses, begins_late);
    std::erase_if(plan_.partitions, begins_late);
    std::erase_if(plan_.links, begins_late);
  }

  std::set<process_number> doomed_processes() const {
    std::set<process_number> doomed;
    for (const auto& crash : plan_.crashes)
      if (!crash.down_for)
        doomed.insert(crash.process);
    for (const auto& move : plan_.moves)
      if (move.kind == move_kind::crash)
        doomed.insert(move.process);
    return doomed;
  }

  /// A script may count on a crash in a broadcast that, in its own schedule, never comes.
  void fit_crashes_to_scripts() {
    if (has_binding_script(plan_) && !scripts_are_true(plan_, doomed_processes()))
      std::erase_if(plan_.crashes, [](const auto& each) { return each.during && !each.down_for; });
  }

  /// Under another schedule, the broadcast that a crash waits for may not come, or come late.
  void make_crashes_certain() {
    for (const auto& crash : std::vector{plan_.crashes})
      if (crash.during && !crash.down_for)
        plan_.crashes.push_back(
            {crash.process, std::min(crash.at + 2 * heals_at_, first_reliance_on_a_crash(plan_))});
  }

  bool leaves_enough(const std::set<process_number>& doomed) const {
    const auto survives = [&](const proposal_plan& each) { return !doomed.contains(each.process); };
    return (plan_.consensus() == nullptr || std::ranges::any_of(plan_.proposals, survives)) &&
           (!has_binding_script(plan_) || scripts_are_true(plan_, doomed));
  }

  void draw_crashes() {
    auto doomed = doomed_processes();
    const auto* consensus = plan_.consensus();
    const std::size_t needed =
        consensus != nullptr && consensus->counts_to_alpha() ? plan_.settings.alpha : 1;
    for (auto count = random_.between(1, n_); count > 0 && doomed.size() + needed < n_; --count) {
      const auto victim = anyone();
      if (!doomed.insert(victim).second)
        continue;
      if (leaves_enough(doomed))
        plan_.crashes.push_back(crash_of(victim));
      else
        doomed.erase(victim);
    }
  }

  void draw_restarts() {
    plan_.storage.sync_delay = {unit_ / 20, random_.between(unit_ / 20, 2 * unit_)};
    for (auto count = random_.below(2 * std::min<process_number>(n_, 16)); count > 0; --count) {
      auto restart = crash_of(anyone());
      restart.down_for = random_.between(unit_ / 5, random_.chance(0.7) ? 2 * unit_ : heals_at_);
      plan_.crashes.push_back(restart);
    }
  }

  world& plan_;
  random_source random_;
  process_number n_;
  duration unit_;
  bool timely_;
  bool ticks_; // Whether some detector needs time to do its work.
  duration heals_at_{};
  std::vector<message_selector> votes_;
};

} // namespace

scenario with_trouble(const scenario& base, std::uint64_t seed) {
  auto troubled = base;
  troublemaker{troubled.plan, seed}.make();
  return troubled;
}

} // namespace homonym
