#include "properties/random_scenario.hpp"

BOOST_AUTO_TEST_SUITE(threads_test)

BOOST_AUTO_TEST_CASE(the_same_actors_hold_in_real_time) {
  for (const scenario_family& family :
       {scenario_family{"majority", {"polling"}}, scenario_family{"quorum", {"polling", "ident"}},
        scenario_family{"quorum", {"oracle:h-omega", "oracle:h-sigma"}}}) {
    for (std::uint64_t seed = 1; seed <= 3; ++seed) {
      const auto drawn = random_scenario(family, seed);
      recorder run;
      const auto began = std::chrono::steady_clock::now();
      const auto judged = run_scenario(drawn, {run_mode::threads, {&run}});
      BOOST_TEST(complaints(judged) == "", complaints(judged) << to_toml(drawn));
      BOOST_TEST(std::ranges::is_sorted(run.all, {}, &event::time));
      BOOST_TEST((std::chrono::steady_clock::now() - began >= run.all.back().time));
    }
  }
}

BOOST_AUTO_TEST_CASE(synchronous_steps_stay_exact_when_the_machine_cannot_keep_up) {
  const auto hurried =
      scenario_of(std::string(40, 'a'), "[algorithm]\nconsensus = 'none'\ndetectors = 'ident'\n"
                                        "[network]\ndelay = '50us'\nstep = '100us'");
  recorder run{false};
  BOOST_TEST(complaints(run_scenario(hurried, {run_mode::threads, {&run}})) == "");
  BOOST_TEST(run.of<events::published>().size() == 40U);
}

BOOST_AUTO_TEST_SUITE_END()
