#include <homonym/simulation.hpp>

#include "search/flawed_majority.hpp"

BOOST_AUTO_TEST_SUITE(explore_test)

const std::string quorum_over_oracles =
    "[algorithm]\nconsensus = 'quorum'\ndetectors = ['oracle:h-omega', 'oracle:h-sigma']\n";

counterexample found_in(const scenario& base, std::string_view property,
                        verdict status = verdict::violated) {
  auto explored = explore(base); // With no more runs than a user gets by default.
  BOOST_REQUIRE_MESSAGE(explored.found, "nothing found in\n" << to_toml(base));
  BOOST_TEST_MESSAGE(base.plan.consensus()->name << ": run " << explored.runs << ", "
                                                 << explored.found->deliveries << " deliveries");
  BOOST_TEST(explored.found->fault.property == property);
  BOOST_TEST((explored.overall == status && replayed(explored.found->replay, property) == status));
  return std::move(*explored.found);
}

BOOST_AUTO_TEST_CASE(it_finds_the_published_fault_from_each_of_ten_seeds) {
  auto base = load_scenario(example_path("find-the-fault"));
  for (base.plan.seed = 1; base.plan.seed <= 10; ++base.plan.seed) {
    auto found = found_in(base, "agreement");
    BOOST_TEST(found.deliveries <= 60U);
    BOOST_TEST(complaints(run_scenario(found.replay)).starts_with("agreement"));
    found.replay.plan.settings.variant = paper_variant::repaired;
    BOOST_TEST(complaints(run_scenario(found.replay)) == "");
  }
}

BOOST_AUTO_TEST_CASE(shrinking_removes_processes_that_play_no_part) {
  const auto found =
      found_in(scenario_of("abcde", quorum_over_oracles + "variant = 'published'"), "agreement");
  BOOST_TEST(found.replay.plan.processes.size() <= 3U);
}

BOOST_AUTO_TEST_CASE(it_finds_the_duplicate_vote_without_the_link_layer) {
  for (const std::string detector : {"oracle:h-omega", "polling"})
    found_in(scenario_of("abc", "[algorithm]\ndetectors = '" + detector +
                                    "'\n[network]\nreliable = false"),
             "agreement");
}

BOOST_AUTO_TEST_CASE(it_finds_each_planted_fault) {
  using enum flaw_kind;
  for (const auto flaw : {low_threshold_in_phase_1, low_threshold_in_phase_2, no_unanimity,
                          skipped_adoption, decides_beside_bottom})
    found_in(planted(flaw), "agreement");
  BOOST_TEST(explore(planted(counts_votes_of_any_round), {.shrink = false}).found.has_value());
  found_in(planted(no_wait_for_coord, "aaa"), "termination", verdict::inconclusive);
  BOOST_TEST((explore(planted(none, "aab"), {.runs = 2000}).overall == verdict::holds));
}

BOOST_AUTO_TEST_CASE(the_repaired_algorithms_hold_with_every_branch_reached) {
  for (const auto& stack :
       {quorum_over_oracles, std::string{"[algorithm]\ndetectors = 'oracle:h-omega'"},
        std::string{"[algorithm]\nconsensus = 'anonymous-quorum'"}, std::string{}}) {
    const auto explored = explore(scenario_of("aabbc", stack), {.runs = 3000});
    BOOST_TEST((explored.overall == verdict::holds), stack);
    BOOST_TEST(explored.branches.size() >= 12U);
    for (const auto& [name, runs] : explored.branches)
      BOOST_TEST(runs > 0U, name << " in " << stack);
  }
}

BOOST_AUTO_TEST_SUITE_END()
