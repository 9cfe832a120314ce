#include <csignal>
#include <list>

#include <homonym/internal/runtime/base/phrases.hpp>

#include "support/locking.hpp"

BOOST_AUTO_TEST_SUITE(lock_command_test)

/// Keeps the file `busy` locked from a session of its own, and only SIGKILL ends it.
const std::string stubborn_grandchild =
    "(setsid flock busy sh -c 'trap \"echo term >>told\" TERM; echo >>ready; "
    "while :; do sleep 0.05; done' &); until [ -s ready ]; do sleep 0.01; done; ";

struct lock_users : locking_cluster {
  /// A successor must find nothing left of the holder before it.
  void require_clean_handover(int node) {
    BOOST_TEST(run_program(under(node, {"lock", "job"}, "flock -n busy true")).code == 0);
    BOOST_TEST(mentions(file("told"), "term"));
    std::filesystem::remove(path("told"));
    std::filesystem::remove(path("ready"));
  }
};

BOOST_FIXTURE_TEST_CASE(the_command_has_its_words_its_input_and_its_exit_code, lock_users) {
  start_voters(1);
  const words lock{HOMONYM_COMMAND, "lock", "job", "--api", api_address(1), "--"};
  BOOST_TEST(run_program(lock + words{"printf", "%s|", "[a,b]", "", "$HOME", "--", "--help"}).out ==
             "[a,b]||$HOME|--|--help|");
  BOOST_TEST(run_program(words{"sh", "-c", "echo in | \"$@\"", "-"} + lock + words{"cat"}).out ==
             "in\n");
  BOOST_TEST(run_program(under(1, {"lock", "job"}, "exit 7")).code == 7);
  BOOST_TEST(run_program(under(1, {"lock", "job"}, "kill -USR1 $$")).code == 128 + SIGUSR1);
  take(1, "job?slots=2&ttl=1h&timeout=0s");
  BOOST_TEST(run_program(under(1, {"lock", "job", "--slots", "2", "--json"},
                               "echo $HOMONYM_SLOT $HOMONYM_FENCE"))
                 .out == "{\"slot\":1,\"fence\":" + revision_text(10) + ",\"ttl_ms\":10000}\n1 " +
                             revision_text(10) + '\n');

  const auto fails = [](const words& command, int code, std::string_view why) {
    const auto failed = run_program(command);
    BOOST_TEST(failed.code == code);
    BOOST_TEST(mentions(failed.err, why));
  };
  take(1, "job?slots=2&ttl=1h&timeout=0s");
  fails(under(1, {"lock", "job", "--slots", "2", "--timeout", "0s"}, ":"), 3, "stayed taken");
  fails(under(1, {"lock", "job"}, ":"), 2, "named 2 slots, not 1");
  fails(under(1, {"lock", "job", "--ttl", "1ms"}, ":"), 2, "--ttl is 100ms to");
  fails(under(2, {"lock", "job"}, ":"), 4, "cannot reach a node");
  fails(lock, 2, "give the command after --");
  fails(lock + words{"no-such-program"}, 127, "cannot run \"no-such-program\"");
}

BOOST_FIXTURE_TEST_CASE(the_command_keeps_the_terminal_and_gets_ctrl_c_once, lock_users) {
  start_voters(1);
  std::string line = "exec";
  for (const auto& word :
       under(1, {"lock", "job"},
             "trap 'echo int >>told' INT; read word </dev/tty; echo $word >ready; "
             "until [ -s told ]; do sleep 0.01; done; sleep 0.2; exit 5"))
    line += ' ' + shell_word(word);
  const auto* typing =
      "cd \"$0\"; (echo typed; until [ -s ready ]; do sleep 0.01; done; printf '\\3'; "
      "until [ -s told ]; do sleep 0.01; done) | script -qec \"$1\" /dev/null";
  BOOST_TEST(run_program({"sh", "-c", typing, path(""), line}).code == 5);
  BOOST_TEST(file("ready") + file("told") == "typed\nint\n");
}

BOOST_FIXTURE_TEST_CASE(signals_are_passed_on_and_end_a_wait, lock_users) {
  start_voters(1);
  child_process holder{under(1, {"lock", "job", "--ttl", "1h"},
                             "trap 'echo hup >>told' HUP; trap 'exit 9' TERM; echo >ready; "
                             "while :; do sleep 0.02; done")};
  await_file("ready");
  for (const int number : {SIGINT, SIGTERM}) {
    child_process waiter{under(1, {"lock", "job", "--ttl", "1h"}, "echo >ran")};
    await_metric(1, "lock_waiters", 1);
    waiter.signal(number);
    BOOST_TEST(waiter.wait() == 128 + number);
    await_metric(1, "lock_waiters", 0);
  }
  holder.signal(SIGHUP);
  await_file("told");
  holder.signal(SIGTERM);
  BOOST_TEST(holder.wait() == 9);
  take(1, "job?timeout=0s");
  BOOST_TEST(file("ran") == "");
}

BOOST_FIXTURE_TEST_CASE(no_descendant_outlives_the_lease, lock_users) {
  start_voters(3);
  const words lock{"lock", "job", "--ttl", "2s"};
  BOOST_TEST(run_program(under(1, lock, stubborn_grandchild)).code == 0);
  require_clean_handover(2);

  const std::vector<std::function<void(child_process&)>> mishaps{
      [](auto& holder) { holder.signal(SIGKILL); },
      [](auto& holder) { ::kill(-holder.pid(), SIGKILL); },
      [](auto& holder) { ::kill(-holder.pid(), SIGSTOP); }, [this](auto&) { (*this)[1].freeze(); }};
  for (const auto& mishap : mishaps) {
    child_process holder{under(1, lock, stubborn_grandchild + "exec sleep 60")};
    await_file("ready");
    mishap(holder);
    require_clean_handover(2);
    holder.signal(SIGCONT);
    const bool has_survived = &mishap >= &mishaps[2];
    BOOST_TEST(holder.wait() == (has_survived ? 3 : 128 + SIGKILL));
    BOOST_TEST((!has_survived || mentions(holder.err(), "lost the lease on \"job\"")));
  }
}

BOOST_FIXTURE_TEST_CASE(holder_and_waiter_go_on_through_a_restart_of_their_node, lock_users) {
  start_voters(1);
  child_process holder{under(1, {"lock", "job", "--ttl", "5s"},
                             "echo $HOMONYM_FENCE >ready; until [ -e end ]; do sleep 0.02; done; "
                             "echo first >>order")};
  await_file("ready");
  child_process waiter{under(1, {"lock", "job"}, "echo second >>order")};
  await_metric(1, "lock_waiters", 1);
  restart(1);
  await_health(1, 200);
  take(1, "clock?ttl=5s");
  take(1, "clock?timeout=30s"); // A whole ttl has passed.
  write("end", "");
  BOOST_TEST(holder.wait() == 0);
  BOOST_TEST(waiter.wait() == 0);
  BOOST_TEST(file("order") == "first\nsecond\n");
}

BOOST_FIXTURE_TEST_CASE(once_passes_on_from_callers_that_fail_or_die, lock_users) {
  start_voters(3);
  const words once{"once", "schema", "--ttl", "2s", "--json"};
  BOOST_TEST(run_program(under(1, once, "exit 6")).code == 6);
  child_process doomed{under(1, once, "echo >ready; exec sleep 60")};
  await_file("ready");
  BOOST_TEST(run_program(under(2, once + words{"--timeout", "0s"}, "echo >>runs")).code == 3);
  await_metric(1, "lock_waiters", 0);
  std::list<child_process> callers;
  for (int each = 0; each < 6; ++each)
    callers.emplace_back(under(1 + each % 3, once, "echo ran >>runs"));
  await_metric(1, "lock_waiters", 6);
  doomed.signal(SIGKILL);
  int runners = 0;
  for (auto& caller : callers) {
    BOOST_TEST(caller.wait() == 0);
    BOOST_TEST(file("runs") == "ran\n");
    runners += mentions(caller.out(), "\"ran\":true") ? 1 : 0;
  }
  BOOST_TEST(runners == 1);
  BOOST_TEST(run_program(under(3, once, "exit 1")).out == "{\"key\":\"schema\",\"ran\":false}\n");
  BOOST_TEST(get(2, "schema").body == "done");
}

BOOST_AUTO_TEST_SUITE_END()
