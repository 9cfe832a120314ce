#include <csignal>
#include <thread>

#include <boost/test/unit_test.hpp>

#include "support/locking.hpp"

// `homonym node -- COMMAND`. transparency_test has what it shares with `lock`.
BOOST_AUTO_TEST_SUITE(hosting_test)

struct hosting_cluster : locking_cluster {
  /// The script runs in this folder, with the command as $H.
  child_process& host(int node, const words& options, const std::string& script) {
    return start(node, options + joining(1) +
                           words{"--", "sh", "-c", "cd \"$0\" || exit; H=$1; " + script, path(""),
                                 HOMONYM_COMMAND});
  }
  const std::string idle = "while :; do sleep 0.02; done";
};

BOOST_FIXTURE_TEST_CASE(the_command_starts_only_once_the_node_is_ready, hosting_cluster) {
  auto& first = host(1, {"--size", "2"}, "$H propose k v; echo >started; " + idle);
  await_log(1, "waiting for 1 more node");
  BOOST_TEST(first.out() == "");
  start(2, words{"--size", "2"} + joining(3));
  await_file("started");
  BOOST_TEST(first.out() == "v\n");
}

BOOST_FIXTURE_TEST_CASE(a_newcomer_waits_for_every_seat_and_a_signal_ends_the_wait,
                        hosting_cluster) {
  start_voters(3, [this](int) { return words{"--replace-after", "never"} + joining(3); });
  kill(3);
  auto& late = host(4, {"--size", "3"}, "echo started");
  await_log(4, "waiting for every seat to have a live voter (2 of 3 have), to start the command");
  late.signal(SIGTERM);
  BOOST_TEST(late.wait() == 128 + SIGTERM);
  BOOST_TEST(late.out() == "");
}

BOOST_FIXTURE_TEST_CASE(the_command_gets_the_api_and_its_token_but_no_secret, hosting_cluster) {
  const auto ran = run_program(
      {"env", "HOMONYM_SECRET=never-to-be-seen-again", HOMONYM_COMMAND, "node", "--size", "1",
       "--listen", peer_address(1), "--api-token", "t", "--on-change", "env >&2; exit 9", "--",
       "sh", "-c",
       R"("$0" propose k v; env; cat /proc/$PPID/environ; until grep -q 'code 9' /proc/self/fd/2; do sleep 0.02; done; exit 5)",
       HOMONYM_COMMAND});
  BOOST_TEST(ran.code == 5);
  BOOST_TEST(ran.out.starts_with("v\n"));
  BOOST_TEST(mentions(ran.out, "HOMONYM_API=127.0.0.1:"));
  BOOST_TEST(!mentions(ran.out + ran.err, "never-to-be-seen-again"));
}

BOOST_FIXTURE_TEST_CASE(on_sigterm_the_command_ends_and_releases_before_the_node_hands_over,
                        hosting_cluster) {
  const words options{"--size", "1", "--min-size", "1"};
  auto& leaver = host(1, options,
                      "$H lock job --ttl 1h -- sh -c 'echo >held; exec sleep 1h' & "
                      "trap 'echo >told; until [ -e go ]; do sleep 0.02; done; $H propose last "
                      "word; exit 6' TERM; " +
                          idle);
  await_file("held");
  host(2, options, "$H lock job -- sh -c 'echo >taken'; " + idle);
  await_metric(1, "lock_waiters", 1);
  leaver.signal(SIGTERM);
  await_file("told");
  BOOST_TEST(metric(1, "is_voter") == 1);
  write("go", "");
  BOOST_TEST(leaver.wait() == 6);
  await_file("taken");
  BOOST_TEST(get(2, "last").body == "word");
  BOOST_TEST(put(2, "alone", "v").body == "v");
}

BOOST_FIXTURE_TEST_CASE(a_node_whose_command_is_stopping_takes_no_seat, hosting_cluster) {
  start_voters(1);
  auto& stopping = host(2, {"--size", "1", "--data-dir", data_dir(2)},
                        "trap 'echo >told' TERM; echo >started; " + idle);
  await_file("started");
  await_metric(1, "spares", 1);
  stopping.signal(SIGTERM);
  await_file("told");
  await_metric(1, "spares", 0);
  BOOST_TEST(run_homonym({"resize", "2", "--timeout", "1s", "--api", api_address(1)}).code == 3);
}

BOOST_FIXTURE_TEST_CASE(a_node_that_is_killed_takes_its_command_with_it, hosting_cluster) {
  auto& killed =
      host(1, {"--size", "1", "--grace", "100ms"}, "trap 'echo >told' TERM; echo $$ >pid; " + idle);
  await_file("pid");
  killed.signal(SIGKILL);
  await_file("told");
  await([&] { return ::kill(std::stoi(file("pid")), 0) != 0; }, "the end of the command");
}

BOOST_FIXTURE_TEST_CASE(a_node_that_fails_stops_its_command, hosting_cluster) {
  // Such a node fails when it finds that it has missed a step.
  auto& failing = host(1, {"--size", "1", "--assume-synchrony", "500ms"},
                       "trap 'echo >told; exit 0' TERM; $H propose k v >started; " + idle);
  await_file("started");
  failing.freeze();
  std::this_thread::sleep_for(800ms); // The fault itself: more than a step and a half.
  failing.signal(SIGCONT);
  BOOST_TEST(failing.wait() == 4);
  BOOST_TEST(file("told") == "\n");
  BOOST_TEST(mentions(failing.err(), "does not hold"));
}

BOOST_FIXTURE_TEST_CASE(what_cannot_run_is_refused_before_the_node_joins, hosting_cluster) {
  const auto missing = run_homonym({"node", "--listen", peer_address(1), "--", path("missing")});
  BOOST_TEST(missing.code == 127);
  BOOST_TEST(!mentions(missing.err, "listening"));
  BOOST_TEST(run_homonym({"node", "--size", "1", "--propose", "v", "--", "true"}).code == 2);
}

BOOST_AUTO_TEST_SUITE_END()
