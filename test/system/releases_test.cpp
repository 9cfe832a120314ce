#include <csignal>
#include <thread>

#include <boost/test/unit_test.hpp>

#include "support/locking.hpp"

// This build beside the last release, whose command is in $HOMONYM_RELEASE. `./dev releases` builds
// that and runs these.
BOOST_AUTO_TEST_SUITE(releases_test, *boost::unit_test::disabled())

struct two_releases : locking_cluster {
  two_releases() {
    BOOST_REQUIRE_MESSAGE(std::getenv("HOMONYM_RELEASE") != nullptr, "run ./dev releases");
  }

  static std::string release() { return std::getenv("HOMONYM_RELEASE"); }

  static words by_the_release(words command) {
    command.front() = release();
    return command;
  }

  void start_from(bool is_the_release, int node, const words& more = {}) {
    // A wrapper gets our command as its first argument.
    wrap(node,
         is_the_release ? words{"sh", "-c", "shift; exec \"$0\" \"$@\"", release()} : words{});
    start(node,
          words{"--id", "a", "--size", "3", "--data-dir", data_dir(node)} + joining(4) + more);
  }

  void upgrade(int node, int signal) {
    (*this)[node].signal(signal);
    (*this)[node].wait();
    start_from(false, node);
    await_ready(node);
  }
};

BOOST_FIXTURE_TEST_CASE(a_loaded_cluster_is_upgraded_node_by_node_and_keeps_its_locks,
                        two_releases) {
  for (int node = 1; node <= 4; ++node)
    start_from(true, node);
  for (int node = 1; node <= 4; ++node)
    await_ready(node);
  const auto* job = "echo >>held; until [ -e end ]; do sleep 0.02; done";
  child_process old_holder{by_the_release(under(1, {"lock", "old"}, job))};
  child_process new_holder{under(2, {"lock", "new"}, job)};
  await_file("held", "\n\n");

  std::vector<std::string> acknowledged;
  std::atomic<std::size_t> count = 0;
  std::jthread load{[&](const std::stop_token& stop) {
    for (int key = 0; !stop.stop_requested(); ++key) {
      if (put(1 + key % 4, std::to_string(key), "first", "2s").status == 200) {
        acknowledged.push_back(std::to_string(key));
        ++count;
      }
    }
  }};
  for (int node = 1; node <= 4; ++node) {
    upgrade(node, node % 2 == 0 ? SIGKILL : SIGTERM);
    await([&, wanted = count + 200] { return count >= wanted; }, "more decisions");
    for (int asked = 1; asked <= 4; ++asked)
      for (const std::string lock : {"old", "new"})
        BOOST_TEST(on_lock(asked, "PUT", lock + "?timeout=0s").status == 409U);
  }
  load = {};
  for (const auto& key : acknowledged)
    BOOST_REQUIRE(put(1, key, "second").body == "first");
  write("end", "");
  BOOST_TEST(old_holder.wait() == 0);
  BOOST_TEST(new_holder.wait() == 0);
}

BOOST_FIXTURE_TEST_CASE(nodes_of_both_releases_found_a_cluster_together, two_releases) {
  // The founder is whoever draws the smallest token.
  for (int attempt = 0; attempt < 8; ++attempt) {
    for (int node = 1; node <= 3; ++node) {
      kill(node);
      std::filesystem::remove_all(data_dir(node));
    }
    for (int node = 1; node <= 3; ++node)
      start_from(node <= 1 + attempt % 2, node);
    await_status({1, 2, 3}, R"("voters_reachable":3)");
    const auto won = put(1, "k", "v");
    BOOST_REQUIRE_MESSAGE(won.status == 200U, won.body << (*this)[1].err());
    const auto read = get(3, "k");
    BOOST_REQUIRE_MESSAGE(read.status == 200U, read.body << (*this)[3].err());
    BOOST_TEST(won.revision.value() == read.revision.value());
  }
}

BOOST_FIXTURE_TEST_CASE(a_seat_that_the_release_left_vacant_is_filled, two_releases) {
  for (const int node : {1, 2})
    start_from(true, node, {"--start-with-majority"});
  await_health(1, 200);
  BOOST_TEST(put(1, "k", "first").body == "first");
  upgrade(1, SIGTERM);
  start_from(false, 3);
  await_status({1, 2, 3}, R"("voters_reachable":3)");
  kill(1);
  BOOST_TEST(put(2, "later", "v").body == "v");
  BOOST_TEST(put(3, "k", "second").body == "first");
}

BOOST_FIXTURE_TEST_CASE(clients_of_either_release_work_against_nodes_of_the_other, two_releases) {
  for (int node = 1; node <= 3; ++node)
    start_from(node == 1, node);
  await_status({1, 2, 3}, R"("voters_reachable":3)");
  for (const auto& [command, node] :
       {std::pair<std::string, int>{HOMONYM_COMMAND, 1}, {release(), 2}}) {
    const auto key = std::to_string(node);
    const auto prints = [&, &command = command, node = node](const words& arguments,
                                                             std::string_view part) {
      const auto ran =
          run_program(words{"env", "HOMONYM_API=" + api_address(node), command} + arguments);
      BOOST_TEST(ran.code == 0, arguments.front() << ": " << ran.err);
      BOOST_TEST(mentions(ran.out, part));
    };
    prints({"propose", key, "v"}, "v\n");
    prints({"get", key}, "v\n");
    prints({"list"}, '"' + key + R"(" = "v")");
    prints({"watch", "--after", "0", "--timeout", "1s"}, "decision");
    prints({"status"}, "3 of 3 reachable");
    prints({"members"}, peer_address(3));
    prints({"lock", "job", "--slots", "2", "--", "printenv", "HOMONYM_SLOT"}, "0\n");
    prints({"once", "job" + key, "--", "echo", "ran"}, "ran\n");
    prints({"once", "job" + key, "--json", "--", "false"}, R"("ran":false)");
    prints({"backup", path(key)}, "Wrote " + std::to_string(2 * node) + " decisions");
    BOOST_TEST(
        run_homonym({"restore", path(key), "--data-dir", data_dir(node + 4), "--size", "1"}).code ==
        0);
  }
}

BOOST_FIXTURE_TEST_CASE(what_the_release_cannot_read_waits_until_it_has_gone, two_releases) {
  for (int node = 1; node <= 3; ++node)
    start_from(node == 1, node);
  await_status({1, 2, 3}, R"("voters_reachable":3)");
  const auto fence = take(2, "job?ttl=1h");
  BOOST_TEST(on_lock(2, "PUT", "other?request=token").status == 501U);
  BOOST_TEST(on_lock(2, "DELETE", "job?revoke=true&fence=" + fence).status == 501U);
  kill(1);
  await([&] { return on_lock(2, "DELETE", "job?revoke=true&fence=" + fence).status == 200; },
        "the revocation");
  restart(1);
  await_log(2, "cannot follow this ledger; upgrade it");
  BOOST_TEST(on_lock(1, "PUT", "job?timeout=1s&fence=" + fence).status == 503U);
  upgrade(1, SIGTERM);
  BOOST_TEST(on_lock(1, "PUT", "job?fence=" + fence).status == 410U);
  start_from(true, 1);
  BOOST_TEST((*this)[1].wait() == 4);
  BOOST_TEST(mentions((*this)[1].err(), "has format version 3"));
}

BOOST_FIXTURE_TEST_CASE(the_release_never_votes_in_a_cluster_of_another_size, two_releases) {
  for (int node = 1; node <= 3; ++node)
    start_from(node == 1, node, {"--replace-after", "never"});
  await_status({1, 2, 3}, R"("voters_reachable":3)");
  start(4, words{"--size", "5", "--data-dir", data_dir(4)} + joining(4));
  await_log(1, "it has --size 5");
  await_status({4}, R"("voters_reachable":2)");
  BOOST_TEST(call(4, "PUT", "/v1/size?timeout=1s", "4").status == 503U);
  BOOST_TEST(call(2, "PUT", "/v1/size", "4").status == 501U);
  BOOST_TEST(run_homonym({"resize", "4", "--api", api_address(1)}).code == 4);

  kill(1);
  await([&] { return call(2, "PUT", "/v1/size", "4").status == 200; }, "the resize");
  restart(1);
  await_log(2, "cannot follow this ledger; upgrade it");
  kill(3);
  for (const int node : {1, 2})
    BOOST_TEST(put(node, "k", "v", "1s").status == 503U);
  restart(3);
  upgrade(1, SIGTERM);
  await_status({1, 2, 3, 4}, R"("voters_reachable":4)");
}

BOOST_AUTO_TEST_SUITE_END()
