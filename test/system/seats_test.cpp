#include <csignal>

#include "support/cluster.hpp"

BOOST_AUTO_TEST_SUITE(seats_test)

struct impatient_cluster : cluster {
  words options_of(const std::string& id, int size = 3) const {
    return words{"--id", id, "--size", std::to_string(size), "--replace-after", "400ms"} +
           joining(8);
  }

  void start_durable(int node, const std::string& id = "a", const words& more = {}) {
    start(node, options_of(id) + words{"--data-dir", data_dir(node)} + more);
  }

  void found(const std::string& ids = "aaa") {
    for (int node = 1; node <= 3; ++node)
      start_durable(node, {ids[static_cast<std::size_t>(node - 1)]});
    await_status({1, 2, 3}, R"("tolerated_failures":1)");
    note_first_revision(1);
  }
};

BOOST_FIXTURE_TEST_CASE(a_swap_shows_in_status_members_events_log_and_metrics, impatient_cluster) {
  found();
  child_process watching{{HOMONYM_COMMAND, "watch", "--json", "--api", api_address(1)}};
  await([&] { return mentions(watching.out(), "leader"); }, "the first events");
  (*this)[3].freeze();
  await_status({1}, "one failure away from losing its majority");
  BOOST_TEST(mentions(run_homonym({"status", "--api", api_address(1)}).out, "one failure away"));
  const auto silent =
      R"({"id":"a","address":")" + peer_address(3) + R"(","voter":true,"alive":false)";
  await([&] { return mentions(call(1, "GET", "/v1/members").body, silent); }, "the silent voter");

  start_durable(4, "fresh");
  await_ready(4);
  await_status({1, 4}, R"("swaps":1,"tolerated_failures":1,"warning":null)");
  await_log(1, R"(has gone to a spare called "fresh", at revision )" + revision_text(1));
  await([&] { return mentions(watching.out(), R"("id":"fresh","revision":)" + revision_text(1)); },
        "the event");
  BOOST_TEST(metric(2, "swaps_total") == 1);
  BOOST_TEST(mentions(run_homonym({"members", "--api", api_address(1)}).out,
                      "fresh  " + peer_address(4) + "  voter"));

  (*this)[3].signal(SIGCONT);
  await_log(3, "its seat has gone to a spare");
  await_status({1}, R"("spares":1)");
  BOOST_TEST(put(3, "k", "v").revision.value() == revision(2));
}

BOOST_FIXTURE_TEST_CASE(the_first_voters_together_again_decide_nothing_and_deny_nothing,
                        impatient_cluster) {
  found();
  for (int node = 1; node <= 3; ++node) {
    kill(node);
    start_durable(node + 3);
    await_ready(node + 3);
  }
  BOOST_TEST(put(4, "later", "v").body == "v");
  for (int node = 4; node <= 6; ++node)
    kill(node);
  for (int node = 1; node <= 3; ++node)
    restart(node);
  await_status({1, 2, 3}, R"("count":3)");
  for (int node = 1; node <= 3; ++node) {
    BOOST_TEST(get(node, "later", "500ms").status == 503U);
    BOOST_TEST(put(node, "later", "second value", "500ms").status == 503U);
  }
  restart(4);
  restart(5);
  BOOST_TEST(put(1, "later", "third value").body == "v");
}

BOOST_FIXTURE_TEST_CASE(only_a_fit_spare_is_seated_and_it_spreads_the_identifiers,
                        impatient_cluster) {
  found("abc");
  start_durable(4, "d", {"--observer"});
  start(5, options_of("e"));
  start_durable(6, "a");
  start_durable(7, "c");
  for (int node = 4; node <= 7; ++node)
    await_ready(node);
  await_status({1, 2}, R"("spares":3)");
  kill(3);
  await_status({7}, R"("voter":true)");
  kill(2);
  await_status({6}, R"("voter":true)");
  // Neither of the others may take this seat, and so it is not given away.
  (*this)[1].signal(SIGTERM);
  BOOST_TEST((*this)[1].wait() == 0);
  BOOST_TEST(put(4, "k", "v").revision.value() == revision(3));
}

BOOST_FIXTURE_TEST_CASE(an_observer_is_none_of_the_first_voters, impatient_cluster) {
  start_durable(1, "a", {"--observer"});
  start_durable(2);
  start_durable(3);
  await_health(2, 503, "1 more node (2 of 3 here)");
  await_status({2}, R"("count":3)");
  start_durable(4);
  await_status({2, 3, 4}, R"("voter":true)");
  await_log(1, "it has --observer");
}

BOOST_FIXTURE_TEST_CASE(a_wiped_voter_gets_its_seat_back_as_a_spare, impatient_cluster) {
  found();
  BOOST_TEST(put(1, "k", "v").body == "v");
  kill(3);
  std::filesystem::remove_all(data_dir(3));
  restart(3);
  await_ready(3);
  kill(1);
  BOOST_TEST(put(3, "later", "v").body == "v");
}

BOOST_FIXTURE_TEST_CASE(an_image_of_a_spare_costs_it_no_seat_later, impatient_cluster) {
  found();
  BOOST_TEST(put(1, "k", "v").body == "v");
  start_durable(4);
  await_ready(4);
  (*this)[4].freeze();
  std::filesystem::copy(data_dir(4), data_dir(5));
  (*this)[4].signal(SIGCONT);
  kill(3);
  await_status({4}, R"("voter":true)");
  start_durable(5);
  await_log(5, "That one keeps the vote");
  await_status({4}, R"("voter":true)");
}

BOOST_FIXTURE_TEST_CASE(it_works_without_directories_and_for_a_lone_voter, impatient_cluster) {
  start(1, {"--id", "a", "--size", "1"});
  await_ready(1);
  BOOST_TEST(put(1, "k", "v").body == "v");
  for (int node = 2; node <= 3; ++node) {
    start(node, options_of("a", 1));
    await_ready(node);
    (*this)[node - 1].signal(SIGTERM);
    BOOST_TEST((*this)[node - 1].wait() == 0);
  }
  BOOST_TEST(put(3, "k", "w").body == "v");
  BOOST_TEST(put(3, "later", "v").body == "v");
}

BOOST_FIXTURE_TEST_CASE(with_never_the_voters_stay_and_a_newcomer_is_not_ready, cluster) {
  const auto fixed = [this](int) {
    return words{"--id", "a", "--replace-after", "never"} + joining(3);
  };
  start_voters(3, fixed);
  start(4, fixed(4) + words{"--size", "3", "--data-dir", data_dir(4), "--api-token", "sesame"});
  await_ready(4);
  (*this)[3].signal(SIGTERM);
  BOOST_TEST((*this)[3].wait() == 0);
  BOOST_TEST(put(1, "k", "v").revision.value() == revision(1));
  start(5, fixed(5) + words{"--size", "3"});
  await([&] { return mentions(call(5, "GET", "/readyz").body, "live voter (2 of 3 have)"); },
        "the reason");
  for (const int node : {1, 4})
    BOOST_TEST(call(node, "GET", "/readyz").status == 200U);
}

BOOST_AUTO_TEST_SUITE_END()
