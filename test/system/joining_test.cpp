#include "support/switchboard.hpp"

BOOST_FIXTURE_TEST_SUITE(joining_test, cluster)

BOOST_AUTO_TEST_CASE(a_balancer_that_first_leads_a_node_to_itself_is_tried_again) {
  switchboard balancer{*this, 1};
  const words options{"--id", "clone", "--size", "2", "--join", spare_address(1)};
  start(1, options);
  await_status({1}, R"("count":1)");
  start(2, {"--id", "clone", "--size", "2"});
  await([&] { return balancer.calls > 0; }, "its first call");
  balancer.leads_to = 2;
  await_status({1, 2}, R"("voters_reachable":2)");
}

BOOST_AUTO_TEST_CASE(two_groups_behind_a_balancer_find_each_other) {
  switchboard balancer{*this, 1};
  const words seed{"--id", "clone", "--join", spare_address(1)};
  start(1, {"--id", "clone"});
  start(3, {"--id", "clone"});
  start(4, {"--id", "clone", "--join", peer_address(3)});
  start(2, seed);
  await_status({1, 2, 3, 4}, R"("count":2)");
  balancer.leads_to = 3;
  await_status({1, 2, 3, 4}, R"("count":4)");
}

BOOST_AUTO_TEST_CASE(a_slow_name_does_not_keep_a_restarted_voter_out) {
  make_faulty(3);
  start_voters(3, [this](int node) {
    return words{"--id", "clone", "--join", node == 3 ? "slow.invalid:1" : peer_address(2)} +
           joining(1);
  });
  set_fault(3, "hung-lookup", true);
  restart(3);
  await_status({1, 3}, R"("voter":true,"size":3,"voters_reachable":3)");
  kill(2);
  restart(3);
  await_health(3, 200);
  BOOST_TEST(put(3, "k", "v").body == "v");
}

BOOST_AUTO_TEST_CASE(a_node_that_never_introduces_itself_does_not_keep_a_voter_out) {
  start_voters(2);
  kill(1);
  kill(2);
  restart(1);
  await_status({1}, R"("voter":false)");
  const auto mute = connect_to(peer_address(1));
  const auto greeting = greeting_of(42, 2, spare_address(1));
  send(mute.get(), greeting.data(), greeting.size(), MSG_NOSIGNAL);
  await_log(1, "linked to " + spare_address(1));
  restart(2);
  await(
      [&] {
        send(mute.get(), "\0\0\0\0\2", 5, MSG_NOSIGNAL); // A ping keeps the link.
        return put(1, "k", "v", "100ms").status == 200;
      },
      "a decision");
}

BOOST_AUTO_TEST_CASE(voters_whose_only_seed_is_dead_find_each_other_after_a_restart) {
  start_voters(3, [this](int) { return words{"--id", "clone"} + joining(1); });
  BOOST_TEST(put(2, "before", "v").body == "v");
  kill(1);
  kill(2);
  kill(3);
  restart(2);
  restart(3);
  await_health(2, 200);
  BOOST_TEST(put(2, "k", "v").body == "v");
}

BOOST_AUTO_TEST_CASE(a_seed_may_be_a_name) {
  child_process seed{{HOMONYM_COMMAND, "node", "--id", "a", "--listen", "localhost:0"}};
  await([&] { return mentions(seed.err(), "\n"); }, "the seed's port");
  const auto line = seed.err().substr(0, seed.err().find('\n'));
  start(1, {"--id", "a", "--join", "localhost" + line.substr(line.rfind(':'))});
  await_status({1}, R"("count":2)");
}

BOOST_AUTO_TEST_SUITE_END()
