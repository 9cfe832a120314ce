#include "properties/random_scenario.hpp"

#include <set>

#include <homonym/internal/actors/random_source.hpp>
#include <homonym/internal/runtime/lab/explore/trial.hpp>
#include <homonym/internal/runtime/lab/explore/trouble.hpp>

namespace {

/// Processes and proposals, but no faults except those that the family is about.
scenario calm_scenario(const scenario_family& family, random_source& random) {
  scenario_overrides flags{.settings = {{"algorithm.consensus", family.consensus},
                                        {"algorithm.period", "20ms"},
                                        {"network.step", "25ms"},
                                        {"network.resend_after", "40ms"}}};
  std::string detectors;
  auto naming = naming_need::any;
  for (const auto& name : family.detectors) {
    detectors += (detectors.empty() ? "" : ",") + name;
    naming = std::max(naming, find_algorithm(name)->naming);
  }
  flags.settings.emplace_back("algorithm.detectors", detectors);
  const auto n = static_cast<process_number>(random.between(1, 9));
  const auto names = naming == naming_need::anonymous ? 1 : random.between(1, n + 1);
  for (process_number process = 1; process <= n; ++process) {
    const bool unique = names > n || naming == naming_need::unique;
    flags.ids.push_back("id" + std::to_string(unique ? process : random.below(names)));
    flags.proposals.push_back("v" + std::to_string(random.below(n + 1)));
  }
  auto calm = parse_scenario("", "", flags);
  auto& plan = calm.plan;
  const auto anyone = [&] { return static_cast<process_number>(random.between(1, n)); };
  const auto survivor = anyone();
  for (process_number process = 1; process <= n && family.all_but_one_crash; ++process)
    if (process != survivor)
      plan.crashes.push_back({process, random.between(0ms, 60ms)});
  if (family.restarts) {
    plan.crashes.push_back({.process = survivor, .at = random.between(0ms, 60ms), .down_for = 5ms});
    for (auto count = random.between(2, 8); count > 0; --count) {
      proposal_plan each{anyone(), {"w" + std::to_string(count)}};
      each.key.text = "k" + std::to_string(random.below(3));
      each.at = random.chance(0.6) ? 0ms : random.between(0ms, 200ms);
      plan.proposals.push_back(each);
    }
  }
  return calm;
}

std::set<std::string> reached_in(const trial& run) {
  auto reached = run.branches;
  for (const auto& happened : run.events) {
    if (const auto* branch = std::get_if<events::branched>(&happened.what);
        branch != nullptr && branch->round >= 3 && branch->name == "later-round")
      reached.insert("third-round");
    if (const auto* crash = std::get_if<events::crashed>(&happened.what))
      reached.insert(crash->during.empty() ? "crash" : "crash-mid-broadcast");
    if (std::holds_alternative<events::restarted>(happened.what))
      reached.insert("restart");
  }
  return reached;
}

} // namespace

scenario random_scenario(const scenario_family& family, std::uint64_t seed) {
  random_source random{seed};
  auto drawn = with_trouble(calm_scenario(family, random), seed);
  drawn.plan.until = 10min;
  return parse_scenario(to_toml(drawn), "drawn.toml");
}

coverage require_holds(const scenario_family& family, std::uint64_t count) {
  coverage total;
  for (std::uint64_t seed = 1; seed <= count; ++seed) {
    const auto drawn = random_scenario(family, seed);
    const auto run = try_scenario(drawn, keep::all_but_traffic);
    if (run.judged.overall != verdict::holds || !run.broken_assumptions.empty())
      BOOST_FAIL(complaints(run.judged)
                 << run.broken_assumptions.size() << " assumptions broken in:\n"
                 << to_toml(drawn));
    const auto& ids = drawn.plan.settings.membership;
    if (ids.size() > 2)
      ++total[ids.distinct() == 1            ? "anonymous"
              : ids.distinct() == ids.size() ? "unique"
                                             : "mixed"];
    for (const auto& name : reached_in(run))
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
