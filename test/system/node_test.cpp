#include <csignal>
#include <fcntl.h>
#include <set>
#include <sys/stat.h>
#include <unistd.h>

#include "support/switchboard.hpp"

BOOST_FIXTURE_TEST_SUITE(node_test, cluster)

const words clone_id{"--id", "clone"};

/// Waits for the nodes to exit with 0, and returns the different things that they printed.
std::set<std::string> printed_by(cluster& nodes, int count) {
  std::set<std::string> printed;
  for (int node = 1; node <= count; ++node) {
    BOOST_TEST(nodes[node].wait() == 0, nodes[node].err());
    printed.insert(nodes[node].out());
  }
  return printed;
}

words proposing(int size, int node) {
  return clone_id + words{"--size", std::to_string(size), "--propose", "v" + std::to_string(node)};
}

BOOST_AUTO_TEST_CASE(five_clones_decide_and_exit_whichever_starts_first) {
  for (int node = 5; node >= 2; --node)
    start(node, proposing(5, node) + joining(1));
  await_log(2, "waiting for 4 more nodes (1 of 5 here)");
  start(1, proposing(5, 1) + joining(1));
  const auto printed = printed_by(*this, 5);
  BOOST_TEST(printed.size() == 1U);
  BOOST_TEST(mentions("v1\nv2\nv3\nv4\nv5\n", *printed.begin()));
  BOOST_TEST(printed.begin()->size() == 3U);
}

BOOST_AUTO_TEST_CASE(clones_count_five_then_three_without_their_seed) {
  for (int node = 1; node <= 5; ++node)
    start(node, clone_id + joining(1) + words{"--json"});
  await_status({1, 2, 3, 4, 5},
               R"("count":5,"trusted":{"clone":5},"leader":"clone","multiplicity":5)");
  kill(1);
  kill(4);
  await_status({2, 3, 5}, R"("count":3,"trusted":{"clone":3},"leader":"clone","multiplicity":3)");
  await([&] { return mentions((*this)[2].out(), R"({"event":"count","count":3)"); }, "the event");
}

BOOST_AUTO_TEST_CASE(a_stopped_node_is_dropped_and_counted_again) {
  for (int node = 1; node <= 3; ++node)
    start(node, clone_id + joining(1));
  await_status({1, 2, 3}, R"("count":3)");
  (*this)[3].freeze();
  await_status({1, 2}, R"("count":2)");
  await_log(1, "it has gone silent");
  (*this)[3].signal(SIGCONT);
  await_status({1, 2, 3}, R"("count":3)");
}

BOOST_AUTO_TEST_CASE(nodes_that_dial_each_other_at_once_always_link) {
  for (int attempt = 0; attempt < 30; ++attempt) {
    for (int node = 1; node <= 2; ++node)
      start(node, clone_id + joining(2) + words{"--period", "10ms"});
    await_status({1, 2}, R"("count":2)");
    BOOST_TEST(!mentions((*this)[1].err() + (*this)[2].err(), "lost"));
    kill(1);
    kill(2);
  }
}

BOOST_AUTO_TEST_CASE(another_cluster_or_size_is_refused_on_both_sides) {
  start(1, clone_id + words{"--cluster", "red"});
  start(2, clone_id + joining(1) + words{"--cluster", "blue"});
  start(3, clone_id + joining(1) + words{"--cluster", "red", "--size", "3"});
  await_log(1, R"(it has --cluster "blue", and this node "red")");
  await_log(2, R"(it has --cluster "red", and this node "blue")");
  await_log(1, "it has --size 3, and this node no --size");
  await_log(3, "it has no --size, and this node --size 3");
  BOOST_TEST(exchange_with(peer_address(1), "HMNY\x01").starts_with("HMNY\x02"));
  await_log(1, "it speaks wire version 1, and this node version 2");
  await_status({1, 2, 3}, R"("count":1)");
}

BOOST_AUTO_TEST_CASE(an_observer_is_counted_and_learns_but_neither_votes_nor_leads) {
  for (int node = 1; node <= 3; ++node)
    start(node, words{"--id", "m", "--size", "3", "--replace-after", "never"} + joining(3));
  await_status({1, 2, 3}, R"("voters_reachable":3)");
  start(4, words{"--id", "a", "--size", "3"} + joining(3));
  restart(3);
  await_log(3, "this node is an observer");
  await_status({1, 2, 3, 4}, R"("count":4,"trusted":{"a":1,"m":3},"leader":"m","multiplicity":2)");
  await_status({3, 4}, R"("is_leader":false,"voter":false)");
  BOOST_TEST(put(4, "k", "from the observer").body == "from the observer");
  BOOST_TEST(get(3, "k").body == "from the observer");

  kill(2);
  await_status({1}, R"("voters_reachable":1)");
  const auto refused = put(1, "other", "v", "1s");
  BOOST_TEST(refused.status == 503U);
  BOOST_TEST(mentions(refused.body, "reach 1 of 3 voters"));
}

BOOST_AUTO_TEST_CASE(surplus_nodes_at_the_first_start_never_decide_twice) {
  for (int attempt = 0; attempt < 6; ++attempt) {
    for (int node = 1; node <= 8; ++node)
      start(node, proposing(2 + attempt % 2, node) + joining(attempt < 3 ? 1 : 8));
    BOOST_TEST(printed_by(*this, 8).size() == 1U);
  }
}

BOOST_AUTO_TEST_CASE(a_majority_starts_only_if_told_to_and_later_nodes_fill_the_seats) {
  for (int node = 1; node <= 2; ++node)
    start(node, proposing(3, node) + joining(2) + words{"--timeout", "1s"});
  BOOST_TEST((*this)[1].wait() == 3);
  BOOST_TEST((*this)[1].out() == "");

  const auto eager = clone_id + joining(2) + words{"--size", "3", "--start-with-majority"};
  kill(2);
  start(1, eager);
  start(2, eager);
  await_status({1, 2}, R"("voters_reachable":2)");
  BOOST_TEST(put(1, "k", "v").body == "v");
  start(3, eager);
  await_status({1, 2, 3}, R"("voters_reachable":3)");
  start(4, eager);
  await_log(4, "this node is an observer");
}

BOOST_AUTO_TEST_CASE(cut_connections_neither_lose_nor_double_a_vote) {
  switchboard between{*this, 5};
  start_voters(5, [&](int node) { return clone_id + between.options_for(node); });
  between.cut_one_in = 60;
  for (int key = 0; key < 40 || between.cuts < 30; ++key) {
    const auto name = std::to_string(key);
    BOOST_TEST(put(1 + key % 5, name, "v" + name).body == "v" + name);
    BOOST_TEST(put(1 + (key + 2) % 5, name, "late").body == "v" + name);
  }
  // Two of five are one vote short, however often their votes are sent again.
  for (const int node : {3, 4, 5})
    kill(node);
  between.cut_one_in = 8;
  for (const auto enough = between.cuts + 10; between.cuts < enough;)
    BOOST_REQUIRE(put(1, "short", "v", "500ms").status == 503U);
}

BOOST_AUTO_TEST_CASE(sigterm_ends_a_node_in_any_state_and_frees_its_ports) {
  const auto silent = listen_on(resolve(host_port::parse(spare_address(1))).front());
  for (const auto& [options, code] : {std::pair{words{}, 0},
                                      {words{"--join", spare_address(1)}, 0},
                                      {words{"--on-change", "sleep 100"}, 0},
                                      {words{"--size", "1", "--data-dir", data_dir(1)}, 0},
                                      {words{"--size", "3", "--propose", "v"}, 3}}) {
    auto& node = start(1, clone_id + options);
    await_status({1}, R"("count":1)");
    const std::array clients{connect_to(peer_address(1)), connect_to(api_address(1))};
    node.signal(SIGTERM);
    BOOST_TEST(node.wait() == code);
    BOOST_TEST(!mentions(node.err(), "by force"));
  }
}

BOOST_AUTO_TEST_CASE(a_node_that_could_not_print_its_decision_does_not_exit_with_success) {
  const auto stalled = path("pipe");
  BOOST_REQUIRE(mkfifo(stalled.c_str(), 0600) == 0);
  const int unread = open(stalled.c_str(), O_RDWR | O_NONBLOCK | O_CLOEXEC);
  while (::write(unread, "x", 1) == 1) {
  }
  child_process node{words{"sh", "-c", R"(exec "$@" >"$0")", stalled, HOMONYM_COMMAND, "node",
                           "--listen", peer_address(1), "--api", api_address(1)} +
                     proposing(1, 1)};
  // This answer comes after the node's own, which it is then stuck on.
  BOOST_REQUIRE(eventually([&] {
    return run_homonym({"get", "default", "--api", api_address(1)}).out == "v1\n";
  }));
  node.signal(SIGTERM);
  BOOST_TEST(node.wait() == 3);
  BOOST_TEST(mentions(node.err(), "by force"));
  close(unread);
}

BOOST_AUTO_TEST_CASE(under_assumed_synchrony_one_of_three_decides) {
  const words timely{"--size", "3", "--assume-synchrony", "400ms"};
  for (int node = 1; node <= 3; ++node)
    start(node, clone_id + timely + joining(1));
  await_status({1, 2, 3}, R"("voters_reachable":3)");
  BOOST_TEST(put(1, "together", "v").body == "v");
  kill(1);
  kill(2);
  BOOST_TEST(put(3, "alone", "w").body == "w");
}

BOOST_AUTO_TEST_CASE(a_node_that_sees_the_bound_broken_stops_and_says_so) {
  for (int node = 1; node <= 2; ++node)
    start(node, clone_id + words{"--size", "2", "--assume-synchrony", "300ms"} + joining(1));
  await_status({1, 2}, R"("voters_reachable":2)");
  BOOST_TEST(put(1, "together", "v").body == "v");
  (*this)[2].freeze();
  BOOST_TEST(put(1, "alone", "w").body == "w");
  (*this)[2].signal(SIGCONT);
  BOOST_TEST((*this)[2].wait() == 4);
  BOOST_TEST(mentions((*this)[2].err(), "--assume-synchrony 300ms does not hold"));
}

BOOST_AUTO_TEST_CASE(options_come_from_flags_then_variables_then_the_file) {
  const auto config = write("node.toml", "\xef\xbb\xbfid = 7\r\nsize = 1\r\npropose = 'file'\r\n"
                                         "start_with_majority = true\r\nlisten = '" +
                                             peer_address(1) + "'\r\njoin = []");
  const words node{HOMONYM_COMMAND, "node"};
  const words variables{"env", "HOMONYM_CONFIG=" + config, "HOMONYM_PROPOSE=variable"};
  BOOST_TEST(run_program(node + words{"--config", config}).out == "file\n");
  BOOST_TEST(run_program(variables + node).out == "variable\n");
  BOOST_TEST(run_program(variables + node + words{"--propose", "flag"}).out == "flag\n");
}

BOOST_AUTO_TEST_CASE(bad_options_fail_at_the_start) {
  const auto fails = [](int code, const words& options, std::string_view why) {
    const auto ran = run_homonym(words{"node"} + options);
    BOOST_TEST(ran.code == code);
    BOOST_TEST(mentions(ran.err, why));
  };
  fails(2, {"--id", ""}, "--id needs 1 to");
  fails(2, clone_id + words{"--propose", "v"}, "add --size");
  fails(2, clone_id + words{"--size", "0"}, "--size: 0 is out of range");
  fails(2, clone_id + words{"--join", "nowhere"}, "has no port");
  fails(2, clone_id + words{"--listen", "0.0.0.0:0"}, "or --insecure");
  fails(2, clone_id + words{"--api", "0.0.0.0:0"}, "needs a token");
  fails(2, clone_id + words{"--tls-cert", "x"}, "all three");
  fails(2, clone_id + words{"--assume-synchrony", "1s"}, "--size");
  fails(2, {"--config", write("c.toml", "id = 'a'\nsise = 3")}, "c.toml:2:1: unknown key");
  start(1, clone_id);
  await_status({1}, R"("count":1)");
  fails(4, clone_id + words{"--listen", peer_address(1)}, "Address already in use");
}

BOOST_AUTO_TEST_SUITE_END()
