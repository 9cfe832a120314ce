#include <csignal>
#include <thread>

#include <boost/test/unit_test.hpp>
#include <fmt/format.h>

#include "support/locking.hpp"

// Clusters that change their number of seats.
BOOST_AUTO_TEST_SUITE(resize_test)

struct resizable_cluster : locking_cluster {
  void start_one(int node, const words& more = {}, int size = 3) {
    start(node,
          words{"--size", std::to_string(size), "--data-dir", data_dir(node)} + joining(3) + more);
  }
  void start_ready(int count, const words& more = {}) {
    for (int node = 1; node <= count; ++node)
      start_one(node, more);
    for (int node = 1; node <= count; ++node)
      await_ready(node);
  }
  finished_program resize(int node, int size, const words& more = {}) const {
    return run_homonym(words{"resize", std::to_string(size), "--api", api_address(node)} + more);
  }
  void stop_together(const std::vector<int>& nodes) {
    for (const int node : nodes)
      (*this)[node].signal(SIGTERM);
    for (const int node : nodes)
      BOOST_TEST((*this)[node].wait() == 0);
  }
};

BOOST_FIXTURE_TEST_CASE(between_every_two_sizes_no_request_fails, resizable_cluster) {
  constexpr int nodes = 7;
  start_ready(nodes);
  const auto fence = take(1, "job?ttl=1h");
  std::atomic<int> turns = 0;
  std::array<std::string, nodes> failures;
  std::vector<std::jthread> load;
  for (int node = 1; node <= nodes; ++node) {
    load.emplace_back([&, node](const std::stop_token& stop) {
      for (auto& failed = failures.at(static_cast<std::size_t>(node - 1));
           !stop.stop_requested();) {
        const auto key = std::to_string(++turns);
        for (const auto& [reply, wanted] :
             {std::pair{put(node, key, "v"), 200U},
              {get(1 + node % nodes, key), 200U},
              {get(node, "none"), 404U},
              {on_lock(node, "PUT", "job?timeout=30s&fence=" + fence), 200U}})
          failed += reply.status == wanted ? "" : reply.body;
      }
    });
  }
  for (int one = 1, asked = 0; one <= nodes; ++one) {
    for (int other = one + 1; other <= nodes; ++other) {
      for (const int size : {one, other, one}) {
        const auto done = resize(1 + ++asked % nodes, size, {"--json"});
        BOOST_REQUIRE_MESSAGE(done.out == fmt::format("{{\"size\":{0},\"seats\":{0}}}\n", size),
                              done.err);
        await([&, wanted = turns + nodes] { return turns >= wanted; }, "more requests");
      }
    }
  }
  load.clear();
  for (const auto& failed : failures)
    BOOST_TEST(failed == "");
}

BOOST_FIXTURE_TEST_CASE(a_resize_says_what_is_missing_and_goes_on_by_itself, resizable_cluster) {
  start_ready(3);
  child_process watcher{{HOMONYM_COMMAND, "watch", "--api", api_address(2)}};
  await([&] { return mentions(watcher.out(), "count"); }, "the watcher");
  const auto short_of_nodes = resize(1, 4, {"--timeout", "1s"});
  BOOST_TEST(short_of_nodes.code == 3);
  BOOST_TEST(mentions(short_of_nodes.err,
                      "has 3 seats of the 4 wanted, and waits for 1 more node with --data-dir"));
  start_one(4, {}, 7);
  await_status({1, 2, 3, 4}, R"("size":4,"voters_reachable":4)");
  await_log(4, "the size of this cluster is 4, as its ledger says, so --size 7 is ignored");
  await([&] { return mentions(watcher.out(), "seats 4, of 4 wanted"); }, "the event");

  for (int node = 1; node <= 4; ++node)
    kill(node);
  for (int node = 1; node <= 2; ++node)
    start_one(node, {}, 1);
  await_health(1, 503, "of the 4 voters");
  restart(4);
  BOOST_TEST(put(1, "k", "v").body == "v");
}

BOOST_FIXTURE_TEST_CASE(a_size_that_is_none_is_refused, resizable_cluster) {
  start_voters(1);
  for (const auto* body : {"", "0", "256", "-1", "3.5", "three", "18446744073709551617"})
    BOOST_TEST(call(1, "PUT", "/v1/size", body).status == 400U, body);
  BOOST_TEST(call(1, "GET", "/v1/size").status == 405U);
  BOOST_TEST(call(1, "PUT", "/v1/size", " 2\r\n").body == "2\n");
  BOOST_TEST(mentions(call(1, "GET", "/v1/status").body, R"("size":2)"));
  BOOST_TEST(resize(1, 0).code == 2);
  BOOST_TEST(run_homonym({"node", "--size", "3", "--min-size", "4"}).code == 2);
}

BOOST_FIXTURE_TEST_CASE(old_directories_that_were_a_majority_decide_and_deny_nothing,
                        resizable_cluster) {
  start_ready(3, {"--min-size", "1"});
  stop_together({1, 2});
  BOOST_TEST(put(3, "k", "first").body == "first");
  kill(3);
  restart(1);
  restart(2);
  await_status({1, 2}, R"("count":2)");
  BOOST_TEST(get(1, "k", "500ms").status == 503U);
  BOOST_TEST(put(2, "k", "second", "500ms").status == 503U);
  restart(3);
  await_status({1, 2, 3}, R"("voters_reachable":3)");
  BOOST_TEST(get(2, "k").body == "first");
}

BOOST_FIXTURE_TEST_CASE(a_leaver_takes_a_frozen_voter_with_it, resizable_cluster) {
  start_ready(3, {"--min-size", "1"});
  (*this)[1].freeze();
  stop_together({2});
  kill(3);
  restart(3);
  await_health(3, 200);
  BOOST_TEST(put(3, "k", "v").body == "v");
  BOOST_TEST(metric(3, "seats") == 1);
}

BOOST_FIXTURE_TEST_CASE(a_leaver_says_when_it_has_to_keep_its_seat, resizable_cluster) {
  start_ready(3, {"--min-size", "3"});
  stop_together({1});
  BOOST_TEST(mentions((*this)[1].err(), "warning: this node stops with its seat"));
}

BOOST_FIXTURE_TEST_CASE(when_all_stop_at_once_the_last_voter_keeps_the_data, resizable_cluster) {
  start_ready(5, {"--min-size", "1"});
  BOOST_TEST(put(1, "k", "first").body == "first");
  stop_together({1, 2, 3, 4, 5});
  for (int node = 1; node <= 5; ++node)
    restart(node);
  await_status({1, 2, 3, 4, 5}, R"("voters_reachable":3)");
  BOOST_TEST(put(5, "k", "second").body == "first");
}

BOOST_FIXTURE_TEST_CASE(without_a_least_size_no_seat_is_removed, resizable_cluster) {
  start_ready(3);
  stop_together({1});
  BOOST_TEST(put(2, "k", "v").body == "v");
  BOOST_TEST(metric(2, "seats") == 3);
}

BOOST_AUTO_TEST_SUITE_END()
