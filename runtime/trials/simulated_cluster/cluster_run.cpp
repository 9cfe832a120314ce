#include <fmt/format.h>

#include <homonym/internal/actors/process/manual_actors.hpp>
#include <homonym/internal/messages/hash.hpp>
#include <homonym/internal/runtime/cluster/replica/basics/invariants.hpp>
#include <homonym/internal/runtime/trials/simulated_cluster/cluster_run.hpp>
#include <homonym/internal/runtime/trials/simulated_cluster/fault_schedule.hpp>
#include <homonym/internal/runtime/trials/simulated_cluster/fault_words.hpp>
#include <homonym/internal/runtime/trials/simulated_cluster/simulated_clients.hpp>
#include <homonym/internal/runtime/trials/simulated_cluster/simulated_holders.hpp>

namespace homonym {
namespace {

using namespace std::chrono_literals;

constexpr duration sampling_interval = 100ms;
constexpr duration patience = 30s;

/// As the manual states them: a voter's own and its observers'; and parcels, proposals and what is
/// unsaved together.
constexpr std::size_t most_undecided_keys = 2048;
constexpr std::size_t most_held_bytes = std::size_t{32} << 20U;

/// By the manual, health is true this long after a change.
constexpr duration health_lag = 5s;

class cluster_run {
public:
  cluster_run(const cluster_plan& plan, caf::actor_system& actors, bool tells_story)
      : plan_(plan),
        log_(time_, tells_story), world_{plan,
                                         actors,
                                         time_,
                                         log_,
                                         network_,
                                         [this](machine_index by, std::string_view key,
                                                std::string_view won) {
                                           history_.shown(by, {std::string{key}, std::string{won}});
                                         },
                                         [this](machine_index by, duration expected) {
                                           faults_.write_began(by, expected);
                                         },
                                         [this] { faults_.exited(); },
                                         [this] { begin_anew(); }} {
    for (machine_index index = 0; index < plan.machines.size(); ++index) {
      network_.attach(machines_.emplace_back(world_, index));
      everyone_.push_back(index);
    }
  }

  cluster_run_result play() {
    std::optional<cluster_breach> breach;
    try {
      pass_time_until(cluster_plan::heals_at);
      while (std::ranges::any_of(machines_, &simulated_machine::is_leaving))
        pass_time_until(time_.now() + sampling_interval);
      require_progress_of(choose_core());
      require_durability();
    } catch (const broken_property& broken) {
      breach = {broken.property, broken.what()};
    } catch (const broken_invariant& broken) {
      breach = {"invariant", broken.what()};
    } catch (const std::exception& failure) {
      breach = {"node-failure", failure.what()};
    }
    return {breach,
            time_.now(),
            log_.faults,
            std::move(log_.reached),
            std::move(log_.story),
            std::move(log_.counts)};
  }

private:
  void begin_anew() {
    world_.swaps = 0;
    world_.seats = plan_.size;
    world_.may_swap_soon = false;
    world_.cluster_id.clear();
    history_.all_lost();
    holders_.all_lost();
  }

  /// A bare majority of the voters; or all nodes, if it is not settled who the voters are, or they
  /// may need their one seed to find each other.
  std::vector<machine_index> choose_core() {
    std::vector<machine_index> voters;
    std::ranges::copy_if(everyone_, std::back_inserter(voters), [this](auto index) {
      return machines_[index].holds_a_seat() && machines_[index].status().swaps == world_.swaps;
    });
    if (voters.size() <= world_.seats / 2 || world_.may_swap_soon || plan_.has_one_seed)
      return everyone_;
    random_source{hash_of(std::pair{plan_.seed, 5})}.shuffle(voters);
    voters.resize(majority_of(world_.seats));
    return voters;
  }

  void require_progress_of(const std::vector<machine_index>& core) {
    log_.tell([&] { return "healed, with the links among them: " + name_machines(core); });
    faults_.heal(core);
    core_ = core;
    core_is_of_seats_ = world_.seats;
    for (const auto index : core)
      for (const auto& key : history_.keys())
        if (!history_.has_been_shown(key))
          clients_.insist({{}, index, key, "late"});
    pass_time_until(time_.now() + health_lag);
    log_.tell([] { return "every node gets a fresh proposal and a read"; });
    for (const auto index : everyone_) {
      clients_.insist({{}, index, fmt::format("fresh{}", index + 1), "v"});
      clients_.insist({{}, index, "unknown"});
    }
    holders_.insist_on_every_slot(core);
    pass_time_until(time_.now() + 1s);
    await(core);
  }

  void require_durability() {
    log_.tell([this] {
      return plan_.has_directories ? "all is healed, and the power is cut everywhere"
                                   : "all is healed";
    });
    if (plan_.has_directories) {
      for (auto& machine : machines_)
        if (machine.is_running())
          machine.stop(true);
      history_.all_restarted();
    }
    clients_.give_up();
    faults_.heal(core_ = everyone_);
    for (const auto index : everyone_) {
      for (const auto& key : history_.keys())
        clients_.insist({{}, index, key});
      clients_.insist({.machine = index, .lists = true});
      holders_.insist_on_listing(index);
    }
    await(everyone_);
  }

  /// Until the healed have answered and are healthy, and no other claims health that it lacks.
  void await(const std::vector<machine_index>& healed) {
    for (const auto deadline = time_.now() + patience; const auto unmet = objection(healed);) {
      if (time_.now() >= deadline)
        throw broken_property{unmet->property, unmet->reason};
      pass_time_until(time_.now() + sampling_interval);
    }
  }

  std::optional<cluster_breach> objection(const std::vector<machine_index>& healed) const {
    for (const auto index : healed)
      for (const auto& unanswered : {clients_.unanswered_at(index), holders_.unanswered_at(index)})
        if (unanswered)
          return {{"progress", name_machine(index) + " never answers " + *unanswered}};
    for (const auto index : healed)
      if (const auto& waits_for = machines_[index].status().waiting_for; !waits_for.empty())
        return {
            {"health", name_machine(index) + " answers, but says that it waits for " + waits_for}};
    for (const auto index : everyone_)
      if (const auto unanswered = clients_.unanswered_at(index); unanswered && claims_health(index))
        return {{"health", name_machine(index) + " says that it is healthy, but never answers " +
                               *unanswered}};
    return std::nullopt;
  }

  bool is_awake(machine_index index) const {
    return machines_[index].is_running() && !machines_[index].is_paused();
  }

  bool claims_health(machine_index index) const {
    return is_awake(index) && machines_[index].status().waiting_for.empty();
  }

  void pass_time_until(duration moment) {
    while (time_.now() < moment) {
      time_.run_until(std::min(moment, time_.now() + sampling_interval));
      clients_.check_timeouts();
      // A verdict from before the healing may still cost one of the healed its seat, and a resize
      // may add seats.
      if (core_.size() < everyone_.size() &&
          (std::ranges::any_of(core_,
                               [this](auto index) { return !machines_[index].holds_a_seat(); }) ||
           (!core_.empty() && world_.seats > core_is_of_seats_))) {
        log_.tell([] { return "they are no longer a majority of the voters, so all is healed"; });
        faults_.heal(core_ = everyone_);
      }
      for (const auto index : everyone_)
        if (is_awake(index))
          check_machine(index);
    }
  }

  void check_machine(machine_index index) {
    auto& machine = machines_[index];
    const auto& status = machine.status();
    if (const auto since = machine.disk().busy_since();
        since && time_.now() - std::max(*since, machine.awake_since()) > health_lag) {
      log_.reach("hung-sync");
      if (status.waiting_for.empty() || status.is_leader)
        throw broken_property{"health", name_machine(index) + " says that it is healthy or a "
                                                              "leader, though its sync hangs"};
    }
    if (status.undecided_keys > most_undecided_keys || machine.held_bytes() > most_held_bytes)
      throw broken_property{"limits", name_machine(index) + " holds more than its limits allow"};
  }

  const cluster_plan& plan_;
  timeline time_;
  run_log log_;
  simulated_network network_{plan_, time_};
  simulated_world world_;
  history_checker history_;
  std::deque<simulated_machine> machines_;
  std::vector<machine_index> everyone_;
  std::vector<machine_index> core_;
  std::size_t core_is_of_seats_ = 0;
  fault_schedule faults_{world_, machines_};
  simulated_clients clients_{world_, machines_, history_};
  simulated_holders holders_{world_, machines_};
};

} // namespace

std::vector<std::string_view> cluster_situations() {
  return {"batch-over-copied-rows",
          "claim-adopted",
          "claim-made-again",
          "collision",
          "failed-write",
          "hung-sync",
          "kill-during-write",
          "laggard",
          "later-round",
          "lease-lost",
          "lease-renewed",
          "lease-revoked",
          "lock-taken",
          "lone-proposer",
          "mixed-slots",
          "new-generation",
          "no-answer",
          "observer-proposal",
          "outvoted-proposal",
          "overload",
          "parcel-fetched",
          "parcel-voided",
          "rec-bottom",
          "rec-mixed",
          "rec-value",
          "repeat-got-the-lease",
          "resume",
          "scan-of-disk",
          "seat-added",
          "seat-removed",
          "several-handovers",
          "stop-waiting",
          "swap",
          "torn-write",
          "unanimous",
          "undecided-read",
          "voter-copies",
          "waiter-called"};
}

cluster_run_result run_cluster(const cluster_plan& plan, bool tells_story) {
  auto result = cluster_run{plan, actors_of_this_thread(), tells_story}.play();
  let_stopped_actors_go();
  return result;
}

} // namespace homonym
