#include "properties/random_scenario.hpp"

#include <set>

#include <homonym/actors/router/random_source.hpp>

namespace {

class scenario_drawer {
public:
  scenario_drawer(const scenario_family& family, std::uint64_t seed)
      : family_(family), random_(~seed), n_(static_cast<process_number>(random_.between(1, 9))) {
    plan().seed = seed;
    plan().until = 10min;
    for (const auto& name : family.detectors)
      plan().stack.push_back(find_algorithm(name));
    if (family.consensus != "none")
      plan().stack.push_back(find_algorithm(family.consensus));
  }

  scenario draw() {
    draw_processes();
    draw_network();
    draw_crashes();
    if (family_.restarts)
      draw_keys_and_restarts();
    if (!timely())
      draw_holdups();
    for (layer_index layer = 0; layer < plan().stack.size(); ++layer)
      if (plan().stack[layer]->role == algorithm_role::oracle)
        plan().oracles.push_back({layer, moment()});
    return parse_scenario(to_toml(drawn_), "drawn.toml");
  }

private:
  world& plan() { return drawn_.plan; }
  duration moment() { return random_.between(0ms, random_.chance(0.5) ? 40ms : 600ms); }
  process_number anyone() { return static_cast<process_number>(random_.between(1, n_)); }

  template <class Need>
  bool needs(Need need, Need catalog_entry::*member) {
    return std::ranges::count(plan().stack, need, member) > 0;
  }

  bool timely() { return needs(timing_need::synchrony, &catalog_entry::timing); }

  void draw_processes() {
    auto names = random_.between(1, n_ + 1);
    if (needs(naming_need::anonymous, &catalog_entry::naming))
      names = 1;
    const bool unique = names > n_ || needs(naming_need::unique, &catalog_entry::naming);
    for (process_number process = 1; process <= n_; ++process) {
      process_plan each{{"id" + std::to_string(unique ? process : random_.below(names))}};
      if (plan().consensus() != nullptr && !family_.restarts)
        plan().proposals.push_back({process, {"v" + std::to_string(random_.below(n_ + 1))}});
      if (!timely() && random_.chance(0.1))
        each.start = moment();
      if (random_.chance(0.2))
        each.slowness_percent = static_cast<std::int64_t>(random_.between(30, 300));
      plan().processes.push_back(each);
    }
    plan().settings.alpha = n_ / 2 + 1;
    plan().settings.period = 20ms;
  }

  void draw_network() {
    auto& network = plan().network;
    network.delay = {100us, random_.between(1ms, 8ms)};
    network.duplicate = random_.chance(0.3) ? 0.2 : 0;
    network.step = 25ms;
    network.resend_after = 40ms;
    if (random_.chance(0.2))
      network.timing = timing_model::synchronous;
    if (timely())
      return;
    if (!needs(timing_need::partial_synchrony, &catalog_entry::timing) && random_.chance(0.3))
      network.timing = timing_model::asynchronous;
    if (random_.chance(0.6)) {
      network.stabilizes_at = moment();
      network.early_delay = {100us, random_.between(1ms, 80ms)};
      network.early_loss = random_.chance(0.5) ? 0.2 : 0;
    }
    for (auto count = random_.below(4); count > 0; --count)
      plan().links.push_back({.from = {anyone()}, .to = {anyone()}, .delay = {{5ms, 40ms}}});
    if (plan().consensus() != nullptr && random_.chance(0.5))
      plan().links.push_back({.only_kind = message_kind::decide, .delay = {{20ms, 200ms}}});
  }

  void draw_crashes() {
    const auto most = family_.consensus == "majority" ? (n_ - 1) / 2 : n_ - 1;
    process_list victims;
    for (process_number process = 1; process <= n_; ++process)
      victims.push_back(process);
    random_.shuffle(victims);
    victims.resize(family_.all_but_one_crash ? most : random_.below(most + 1));
    for (const auto victim : victims) {
      crash_plan crash{victim, moment()};
      const auto& sends = random_.pick(plan().stack)->sends;
      if (!sends.empty() && !family_.all_but_one_crash && random_.chance(0.7)) {
        crash.during = random_.pick(sends);
        crash.at = belongs_to_consensus(*crash.during) ? 0ms : crash.at;
      }
      plan().crashes.push_back(crash);
    }
  }

  void draw_keys_and_restarts() {
    for (auto count = random_.between(2, 10); count > 0; --count) {
      proposal_plan each{anyone(), {"v" + std::to_string(count)}};
      each.key.text = "k" + std::to_string(random_.below(3));
      each.at = random_.chance(0.6) ? 0ms : moment();
      plan().proposals.push_back(each);
    }
    // Otherwise every proposer might die before it proposes.
    for (process_number process = 1; process <= n_; ++process)
      plan().proposals.push_back({process, {"p" + std::to_string(process)}, {"k0"}});
    plan().storage.sync_delay = {100us, random_.between(100us, 10ms)};
    for (auto count = random_.between(1, 2 * n_); count > 0; --count) {
      crash_plan restart{anyone(), moment()};
      restart.down_for = random_.chance(0.7) ? random_.between(1ms, 10ms) : 1ms + moment();
      if (random_.chance(0.6)) {
        restart.during = random_.pick(plan().consensus()->sends);
        restart.at = 0ms;
      }
      plan().crashes.push_back(restart);
    }
  }

  void draw_holdups() {
    const auto spell = [this] {
      const auto from = moment();
      return interval{from, from + 1ms + moment()};
    };
    if (random_.chance(0.3))
      plan().pauses.push_back({anyone(), spell()});
    partition_plan partition{{{}, {}}, random_.chance(0.5), spell()};
    for (process_number process = 1; process <= n_; ++process)
      partition.groups[random_.below(2)].push_back(process);
    if (!partition.groups[0].empty() && !partition.groups[1].empty() && random_.chance(0.3))
      plan().partitions.push_back(partition);
  }

  const scenario_family& family_;
  random_source random_;
  process_number n_;
  scenario drawn_;
};

class coverage_observer final : public observer {
public:
  void observe(const event& happened) override {
    if (const auto* branch = std::get_if<events::branched>(&happened.what)) {
      reached.insert(branch->name);
      if (branch->name == "round" && branch->round >= 3)
        reached.insert("third-round");
    }
    if (const auto* crash = std::get_if<events::crashed>(&happened.what))
      reached.insert(crash->during.empty() ? "crash" : "crash-mid-broadcast");
    if (std::holds_alternative<events::restarted>(happened.what))
      reached.insert("restart");
    if (const auto* broken = std::get_if<events::assumption_broken>(&happened.what))
      objections += broken->detail + "\n";
  }

  std::set<std::string> reached;
  std::string objections;
};

} // namespace

scenario random_scenario(const scenario_family& family, std::uint64_t seed) {
  return scenario_drawer{family, seed}.draw();
}

coverage require_holds(const scenario_family& family, std::uint64_t count) {
  coverage total;
  for (std::uint64_t seed = 1; seed <= count; ++seed) {
    const auto drawn = random_scenario(family, seed);
    coverage_observer run;
    const auto judged = run_scenario(drawn, {.observers = {&run}});
    if (judged.overall != verdict::holds || !run.objections.empty())
      BOOST_FAIL(complaints(judged) << run.objections << "in this scenario:\n" << to_toml(drawn));
    const auto& ids = drawn.plan.settings.membership;
    if (ids.size() > 2)
      ++total[ids.distinct() == 1            ? "anonymous"
              : ids.distinct() == ids.size() ? "unique"
                                             : "mixed"];
    for (const auto& name : run.reached)
      ++total[name];
  }
  return total;
}

void require_reached(const coverage& reached, const std::vector<std::string>& wanted,
                     std::size_t least) {
  for (const auto& name : wanted) {
    const auto runs = reached.contains(name) ? reached.at(name) : 0;
    BOOST_TEST(runs >= least, name << " was reached in " << runs << " runs");
  }
}
