#include <csignal>

#include <boost/test/unit_test.hpp>
#include <nlohmann/json.hpp>

#include <homonym/internal/runtime/base/phrases.hpp>

#include "support/locking.hpp"
#include "support/switchboard.hpp"

// How a cluster begins, and how it begins again.
BOOST_AUTO_TEST_SUITE(founding_test)

struct first_starters : locking_cluster {
  static words of_size(int size) { return {"--id", "a", "--size", std::to_string(size)}; }
  words durable(int node, int size) const {
    return of_size(size) + words{"--data-dir", data_dir(node)};
  }

  std::string identity_at(int node) {
    await_health(node, 200);
    auto found = call(node, "GET", "/healthz").cluster;
    BOOST_REQUIRE(!found.empty());
    return found;
  }

  api_reply call_naming(const std::string& identity, int node, const std::string& method,
                        const std::string& target) const {
    return api_client{{api_address(node)}}.call(
        {.method = method, .target = target, .cluster = identity});
  }
};

BOOST_FIXTURE_TEST_CASE(a_node_says_what_it_has_founded_and_serves_no_other_cluster,
                        first_starters) {
  start(1, of_size(1));
  const auto identity = identity_at(1);
  await_log(1, R"(founded a new, empty cluster called "homonym", with the identity )" + identity);
  start(2, of_size(1) + joining(1));
  BOOST_TEST(identity_at(2) == identity);
  await_log(2, "joined the cluster");
  const auto status = nlohmann::json::parse(call(2, "GET", "/v1/status").body);
  BOOST_TEST(status.at("cluster_id") == identity);
  const auto shown = run_homonym({"status", "--api", api_address(2)}).out;
  BOOST_TEST(mentions(shown, identity));
  BOOST_TEST(mentions(shown, status.at("founded_at").get<std::string>() + ", "));
  BOOST_TEST(std::abs(metric(2, "founded_timestamp_seconds") -
                      static_cast<double>(std::time(nullptr))) < 600.0);

  for (const auto* target : {"/v1/decisions/k", "/v1/locks/job"}) {
    const auto refused = call_naming("another", 2, "PUT", target);
    BOOST_TEST(refused.status == 421U);
    BOOST_TEST(refused.cluster == identity);
  }
  BOOST_TEST(call_naming(identity, 2, "GET", "/v1/decisions/k").status == 404U);
  take(1, "job?timeout=0s");
}

BOOST_FIXTURE_TEST_CASE(a_cluster_that_starts_again_repeats_no_fence_and_no_turn, first_starters) {
  start(1, of_size(1));
  await_health(1, 200);
  const words lock{"lock", "job", "--ttl", "4s"};
  // The holder ignores SIGTERM, and so runs on until its SIGKILL.
  child_process holder{under(
      1, lock, "trap '' TERM; exec 9>busy; flock 9; echo $HOMONYM_FENCE >first; exec sleep 60")};
  child_process watcher{{HOMONYM_COMMAND, "watch", "--api", api_address(1)}};
  await_file("first");
  child_process waiter{under(1, lock, "flock -n busy true && echo $HOMONYM_FENCE >second")};
  await_metric(1, "lock_waiters", 1);
  await([&] { return mentions(watcher.out(), "leader"); }, "the first events");
  restart(1);
  await_file("second");
  BOOST_TEST(holder.wait() == 3);
  BOOST_TEST(std::stoull(file("second")) > std::stoull(file("first")));
  BOOST_TEST(watcher.wait() == 4);
  BOOST_TEST(mentions(watcher.err(), "another cluster"));
}

BOOST_FIXTURE_TEST_CASE(a_first_voter_that_has_missed_a_seat_cannot_give_it_away, first_starters) {
  const auto eager = words{"--start-with-majority", "--replace-after", "never"} + joining(4);
  for (const int node : {1, 2})
    start(node, durable(node, 3) + eager);
  await_status({1, 2}, R"("voters_reachable":2)");
  kill(2);
  start(3, durable(3, 3) + eager);
  await_log(3, "this node is an observer");
  BOOST_TEST(put(3, "early", "v", "300ms").status == 503U);
  restart(2);
  await_status({3}, R"("voter":true)");
  kill(2);
  BOOST_TEST(put(1, "k", "first").body == "first");
  kill(1);
  kill(3);
  restart(2);
  start(4, durable(4, 3) + eager);
  await_log(4, "this node is an observer");
  BOOST_TEST(put(4, "k", "second", "300ms").status == 503U);
  restart(1);
  BOOST_TEST(put(4, "k", "second").body == "first");
}

BOOST_FIXTURE_TEST_CASE(lone_voters_with_one_seed_found_one_cluster, first_starters) {
  start(2, of_size(1) + joining(1));
  await_health(2, 503, "its seed " + peer_address(1));
  start(1, of_size(1) + joining(1));
  BOOST_TEST(identity_at(1) == identity_at(2));
  for (int attempt = 0; attempt < 10; ++attempt) {
    kill(1);
    kill(2);
    restart(1 + attempt % 2);
    restart(2 - attempt % 2);
    BOOST_TEST(identity_at(1) == identity_at(2));
  }
}

BOOST_FIXTURE_TEST_CASE(lone_voters_behind_a_round_robin_found_one_cluster, first_starters) {
  switchboard balancer{*this, 1};
  balancer.round_robin_over = 2;
  for (const int node : {1, 2})
    start(node, of_size(1) + words{"--join", spare_address(1)});
  BOOST_TEST(identity_at(1) == identity_at(2));
}

BOOST_FIXTURE_TEST_CASE(a_frozen_survivor_holds_founding_back, first_starters) {
  start_voters(3);
  BOOST_TEST(put(1, "k", "first").body == "first");
  kill(2);
  kill(3);
  (*this)[1].freeze();
  // Only one of them knows of the survivor.
  start(4, of_size(3) + joining(1));
  for (const int node : {5, 6})
    start(node, of_size(3) + words{"--join", peer_address(4)});
  await_health(4, 503, "an answer from " + peer_address(1));
  // This is longer than a node waits for a hello.
  BOOST_TEST(put(5, "k", "second", "5s").status == 503U);
  (*this)[1].signal(SIGCONT);
  BOOST_TEST(put(5, "k", "second").body == "first");
}

BOOST_FIXTURE_TEST_CASE(join_only_waits_for_a_cluster_and_helps_to_found_none, first_starters) {
  for (const int node : {1, 2})
    start(node, of_size(2) + joining(4) + words{"--join-only"});
  start(3, of_size(2) + joining(4));
  await_status({1, 2, 3}, R"("count":3)");
  await_health(1, 503, "since it has --join-only");
  await_health(3, 503, "1 more node (1 of 2 here)");
  BOOST_TEST(call_naming("any", 1, "PUT", "/v1/decisions/k").status == 503U);
  start(4, of_size(2) + joining(4));
  BOOST_TEST(identity_at(1) == identity_at(4));
  BOOST_TEST(get(1, "k").status == 404U);
  (*this)[3].signal(SIGTERM);
  await_status({4}, R"("swaps":1)");
}

BOOST_FIXTURE_TEST_CASE(surplus_starters_with_a_directory_get_the_seats, first_starters) {
  // An address that is mute keeps them all waiting, until all are there.
  start(9, {"--id", "a"});
  await_health(9, 200);
  (*this)[9].freeze();
  const auto seeds = joining(1) + words{"--join", peer_address(9)};
  for (int node = 1; node <= 6; ++node)
    start(node, (node <= 4 ? of_size(2) : durable(node, 2)) + seeds);
  await_status({1, 2, 3, 4, 5, 6}, R"("count":6)");
  kill(9);
  await_status({5, 6}, R"("voter":true)");
}

BOOST_FIXTURE_TEST_CASE(two_clusters_of_one_name_both_warn_while_they_are_linked, first_starters) {
  for (const int node : {1, 2}) {
    start(node, durable(node, 1));
    await_health(node, 200);
  }
  start(2, durable(2, 1) + joining(1));
  for (const int node : {1, 2}) {
    await_status({node}, "runs apart from this one, at " + peer_address(3 - node));
    BOOST_TEST(metric(node, "rival_nodes") == 1);
  }
  kill(2);
  await_metric(1, "rival_nodes", 0);
}

/// "Replace a machine" in docs/deployment.md.
BOOST_FIXTURE_TEST_CASE(the_runbook_replaces_a_machine_at_every_size, first_starters) {
  for (int size = 1, next = 1; size <= 3; ++size) {
    const int oldest = next;
    const words seed{"--join", peer_address(oldest)};
    for (; next < oldest + size; ++next)
      start(next, durable(next, size) + seed);
    BOOST_TEST(identity_at(oldest) == identity_at(next - 1));
    BOOST_TEST(put(oldest, "k", "first").body == "first");
    const int newcomer = next++;
    start(newcomer, durable(newcomer, size) + seed + words{"--join-only"});
    await_ready(newcomer);
    (*this)[oldest].signal(SIGTERM);
    BOOST_TEST((*this)[oldest].wait() == 0);
    BOOST_TEST(put(newcomer, "k", "second").body == "first");
    BOOST_TEST(put(newcomer, "later", "v").body == "v");
  }
}

BOOST_AUTO_TEST_SUITE_END()
