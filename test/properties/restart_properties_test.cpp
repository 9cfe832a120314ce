#include "properties/random_scenario.hpp"

BOOST_AUTO_TEST_SUITE(restart_properties_test)

BOOST_AUTO_TEST_CASE(several_keys_hold_through_restarts_over_a_hostile_oracle) {
  const auto reached = require_holds(
      {.consensus = "majority", .detectors = {"oracle:h-omega"}, .restarts = true}, 2000);
  require_reached(reached,
                  {"restart", "resume", "join", "third-round", "rec-mixed", "relay-decide"}, 50);
}

BOOST_AUTO_TEST_CASE(several_keys_hold_through_restarts_over_polling) {
  const auto reached =
      require_holds({.consensus = "majority", .detectors = {"polling"}, .restarts = true}, 2000);
  require_reached(reached, {"restart", "resume", "join", "tell-round"}, 50);
}

BOOST_AUTO_TEST_CASE(storage_that_forgets_a_vote_breaks_agreement) {
  std::size_t disagreements = 0;
  for (std::uint64_t seed = 1; seed <= 2000; ++seed) {
    auto drawn = random_scenario(
        {.consensus = "majority", .detectors = {"oracle:h-omega"}, .restarts = true}, seed);
    drawn.plan.storage.keeps_votes = false;
    drawn.plan.until = 5s;
    disagreements += run_scenario(drawn).of("agreement").status == verdict::violated ? 1 : 0;
  }
  BOOST_TEST_MESSAGE(disagreements << " disagreements");
  BOOST_TEST(disagreements > 0U);
}

BOOST_AUTO_TEST_SUITE_END()
