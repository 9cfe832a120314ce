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
  fails(lock + words{write("text", "")}, 126, "Permission denied");
  fails(lock + words{"no-such-program"}, 127, "cannot run \"no-such-program\"");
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
  const auto ended = run_program(under(1, lock + words{"--grace", "500ms"}, stubborn_grandchild));
  BOOST_TEST(ended.code == 0);
  BOOST_TEST(mentions(ended.err, "running, which had to be killed: flock ("));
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

BOOST_FIXTURE_TEST_CASE(once_records_nothing_after_a_signal_to_stop, lock_users) {
  start_voters(1);
  for (const int number : {SIGTERM, SIGINT, SIGHUP}) {
    std::filesystem::remove(path("ready"));
    child_process caller{
        under(1, {"once", "schema"},
              "trap 'exit 0' TERM INT HUP; echo >ready; while :; do sleep 0.02; done")};
    await_file("ready");
    caller.signal(number);
    BOOST_TEST(caller.wait() == 128 + number);
    BOOST_TEST(get(1, "schema").status == 404U);
  }
}

BOOST_FIXTURE_TEST_CASE(with_closed_descriptors_no_command_starts_without_the_lock, lock_users) {
  start_voters(1);
  const words closing{"sh", "-c", R"(exec "$@" >&- 2>&-)", "-"};
  take(1, "job?ttl=1h");
  BOOST_TEST(
      run_program(closing + under(1, {"lock", "job", "--timeout", "0s"}, "echo >ran")).code == 3);
  BOOST_TEST(file("ran") == "");
  BOOST_TEST(run_program(closing +
                         words{HOMONYM_COMMAND, "backup", path("backup"), "--api", api_address(1)})
                 .code == 4);
  BOOST_TEST(
      run_homonym({"restore", path("backup"), "--data-dir", data_dir(3), "--size", "1"}).code == 0);
  wrap(2, closing);
  start(2, words{"--id", "a", "--size", "1", "--data-dir", data_dir(2)} + joining(1));
  await_ready(2);
  BOOST_TEST(put(2, "k", "v").body == "v");
}

BOOST_FIXTURE_TEST_CASE(a_worker_below_a_shell_gets_one_sigterm_and_its_grace, lock_users) {
  start_voters(1);
  write("worker", "trap 'echo term >>told; sleep 3; echo clean >>told; exit' TERM; echo >ready; "
                  "while :; do sleep 0.02; done");
  for (const int reach : {1, -1}) {
    child_process holder{under(1, {"lock", "job", "--ttl", "2s"}, "sh worker; :")};
    await_file("ready");
    ::kill(reach * holder.pid(), SIGTERM);
    await_file("told");
    BOOST_TEST(run_program(under(1, {"lock", "job"}, "cat told")).out == "term\nclean\n");
    BOOST_TEST(holder.wait() == 128 + SIGTERM);
    BOOST_TEST(!mentions(holder.err(), "killed"));
    std::filesystem::remove(path("ready"));
    std::filesystem::remove(path("told"));
  }
}

BOOST_FIXTURE_TEST_CASE(a_long_grace_does_not_outlast_the_lease, lock_users) {
  start_voters(1);
  child_process holder{under(1, {"lock", "job", "--ttl", "1s", "--grace", "1h"},
                             stubborn_grandchild + "exec sleep 60")};
  await_file("ready");
  holder.signal(SIGTERM);
  await_file("told");
  (*this)[1].freeze();
  BOOST_TEST(holder.wait() == 3);
  BOOST_TEST(run_program({"flock", "-n", path("busy"), "true"}).code == 0);
}

BOOST_FIXTURE_TEST_CASE(a_lock_inside_itself_is_an_error_unless_a_slot_is_left, lock_users) {
  start_voters(1);
  const auto nested = [this](const std::string& slots) {
    const words lock{HOMONYM_COMMAND, "lock", "x", "--slots", slots, "--api", api_address(1)};
    return run_program(lock + words{"--"} + lock +
                       words{"--timeout", "20s", "--", "printenv", "HOMONYM_SLOT"});
  };
  const auto refused = nested("1");
  BOOST_TEST(refused.code == 2);
  BOOST_TEST(mentions(refused.err, "would wait for ever"));
  BOOST_TEST(nested("2").out == "1\n");
}

BOOST_FIXTURE_TEST_CASE(with_a_timeout_it_waits_for_its_node_to_come_up, lock_users) {
  child_process early{under(1, {"lock", "job", "--timeout", "60s"}, "echo ran")};
  await([&] { return mentions(early.err(), "cannot reach a node"); }, "the notice");
  BOOST_TEST(run_program(under(1, {"once", "k", "--timeout", "200ms"}, ":")).code == 4);
  start_voters(1);
  BOOST_TEST(early.wait() == 0);
  BOOST_TEST(early.out() == "ran\n");
}

BOOST_FIXTURE_TEST_CASE(it_says_what_it_skips_and_whom_it_waits_for, lock_users) {
  start_voters(1);
  BOOST_TEST(run_program(under(1, {"once", "schema-"}, ":")).err == "");
  BOOST_TEST(run_program(under(1, {"once", "schema-"}, ":")).err ==
             "homonym: \"schema-\" is done already, so the command is skipped\n");
  BOOST_TEST(run_program(under(1, {"once", "schema-", "--quiet"}, ":")).err == "");
  BOOST_TEST(run_program(under(1, {"once", "schema-", "--force"}, "echo again")).out == "again\n");

  child_process holder{under(1, {"lock", "job"}, "uname -n >ready; exec sleep 60")};
  await_file("ready");
  const auto note =
      split_at(file("ready"), '\n').front() + ' ' + std::to_string(holder.pid()) + " sh";
  child_process waiter{under(1, {"lock", "job", "--note", "next\033"}, ":")};
  await(
      [&] {
        return mentions(run_homonym({"locks", "j", "--api", api_address(1)}).out, "waiting  -");
      },
      "the waiter");
  BOOST_TEST(mentions(run_homonym({"locks", "--api", api_address(1)}).out, "  " + note + '\n'));
  BOOST_TEST(!mentions(run_homonym({"locks", "--api", api_address(1)}).out, "\033"));
  holder.signal(SIGTERM);
  BOOST_TEST(waiter.wait() == 0);
  BOOST_TEST(waiter.err() == "homonym: waiting for \"job\", held by \"" + note + "\"\n");
}

BOOST_FIXTURE_TEST_CASE(the_busy_exit_code_is_only_for_a_busy_lock, lock_users) {
  start_voters(2);
  take(1, "job?ttl=1h");
  const words trying{"--timeout", "0s", "--busy-exit-code", "75", "--quiet"};
  const auto busy = run_program(under(1, words{"lock", "job"} + trying, ":"));
  BOOST_TEST(busy.code == 75);
  BOOST_TEST(busy.err == "");
  BOOST_TEST(run_program(under(1, words{"lock", "free"} + trying, "exit 3")).code == 3);
  kill(2);
  await_health(1, 503);
  BOOST_TEST(run_program(under(1, words{"lock", "job"} + trying, ":")).code == 3);
}

BOOST_FIXTURE_TEST_CASE(a_rollout_changes_the_number_of_slots, lock_users) {
  start_voters(1);
  const auto slot_of = [this](const std::string& slots) {
    return run_program(
        under(1, {"lock", "shard", "--slots", slots, "--mixed-slots", "--timeout", "0s"},
              "echo $HOMONYM_SLOT"));
  };
  child_process old{under(1, {"lock", "shard", "--mixed-slots"}, "echo >ready; exec sleep 60")};
  await_file("ready");
  BOOST_TEST(slot_of("2").out == "1\n");
  BOOST_TEST(slot_of("1").code == 3);
  BOOST_TEST(run_program(under(1, {"lock", "shard", "--slots", "2"}, ":")).code == 2);
}

BOOST_FIXTURE_TEST_CASE(revoke_stops_the_holder_before_the_next_starts, lock_users) {
  start_voters(3);
  const words revoke{"revoke", "job", "--api", api_address(2)};
  BOOST_TEST(mentions(run_homonym(revoke).out, "Nobody holds"));
  for (const bool is_frozen : {false, true}) {
    child_process holder{
        under(1, {"lock", "job", "--ttl", "2s"}, stubborn_grandchild + "exec sleep 60")};
    await_file("ready");
    if (is_frozen)
      holder.freeze();
    const auto revoked = run_homonym(revoke);
    BOOST_TEST(revoked.code == 0, revoked.err);
    BOOST_TEST(run_program({"flock", "-n", path("busy"), "true"}).code == 0);
    require_clean_handover(3);
    holder.signal(SIGCONT);
    BOOST_TEST(holder.wait() == 3);
    BOOST_TEST((is_frozen || mentions(holder.err(), "has been revoked")));
  }
  const auto fence = take(1, "job?slots=2&ttl=1h");
  take(1, "job?slots=2&ttl=1h");
  BOOST_TEST(mentions(run_homonym(revoke).err, "give the --fence of one"));
  BOOST_TEST(run_homonym(revoke + words{"--fence", fence, "--timeout", "0s"}).code == 3);
  BOOST_TEST(on_lock(3, "PUT", "job?fence=" + fence).status == 410U);
  BOOST_TEST(on_lock(3, "DELETE", "job?fence=" + fence).status == 200U);
}

BOOST_AUTO_TEST_SUITE_END()
