#include <deque>

#include <homonym/internal/actors/process/manual_actors.hpp>
#include <homonym/internal/runtime/trials/simulated_cluster/simulated_machine.hpp>

#include "support/common.hpp"

BOOST_AUTO_TEST_SUITE(handover_test)

/// A voter is told to stop at the very moment that a newcomer says that it is ready.
bool newcomer_gets_the_seat(std::uint64_t seed) {
  const cluster_plan plan{.seed = seed,
                          .size = 3,
                          .period = 100ms,
                          .usual_delay = 40ms,
                          .usual_sync = 1ms,
                          .replace_after = 5s,
                          .machines = {{"a"}, {"a"}, {"a"}, {"a"}}};
  timeline time;
  run_log log{time, false};
  simulated_network network{plan, time};
  const auto ignore = [](auto...) {};
  simulated_world world{plan, actors_of_this_thread(), time, log, network, ignore, ignore, ignore};
  std::deque<simulated_machine> machines;
  for (machine_index index = 0; index < plan.machines.size(); ++index)
    network.attach(machines.emplace_back(world, index));
  for (machine_index index = 0; index < plan.size; ++index)
    machines[index].start();
  time.run_until(3s + seed * 7ms);

  auto& newcomer = machines.back();
  newcomer.disk().set({.delay = seed * 20ms}); // So that becoming a spare is the last step.
  newcomer.start();
  while (!newcomer.status().not_ready.empty() && time.now() < 10s)
    time.run_until(time.now() + 100us);
  BOOST_REQUIRE(newcomer.status().not_ready.empty());
  newcomer.disk().set({});
  machines.front().leave({});
  time.run_until(time.now() + 3s);
  return newcomer.holds_a_seat();
}

BOOST_AUTO_TEST_CASE(a_voter_that_has_not_yet_heard_of_a_ready_spare_hands_over) {
  for (std::uint64_t seed = 1; seed <= 30; ++seed) {
    BOOST_TEST(newcomer_gets_the_seat(seed), "seed " << seed);
    let_stopped_actors_go();
  }
}

BOOST_AUTO_TEST_SUITE_END()
