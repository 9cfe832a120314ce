#include "support/locking.hpp"

// homonym as the first process of a container.
struct in_a_container : locking_cluster {
  in_a_container() {
    skip_suite_unless(run_program(container + words{"true"}).code == 0,
                      "this machine gives no namespaces");
  }

  const words container{"unshare", "--user",       "--map-root-user", "--pid",
                        "--fork",  "--kill-child", "--mount-proc"};
};

BOOST_FIXTURE_TEST_SUITE(container_test, in_a_container)

BOOST_AUTO_TEST_CASE(a_node_reaps_what_a_hook_leaves_behind) {
  // The watcher outlives the hook, and its `kill` finds a zombie too.
  const auto told = write("told", "");
  wrap(1, container);
  start(1, {"--id", "a", "--on-change",
            "orphan=$(sleep 0.1 >/dev/null & echo $!); "
            "(while kill -0 $orphan 2>/dev/null; do sleep 0.02; done; echo gone >" +
                told + ") & exit 7"});
  await([&] { return contents_of(told) == "gone\n"; }, "the end of the orphan");
  await_log(1, "the command ended with code 7");
}

BOOST_AUTO_TEST_CASE(a_wrapper_reaps_the_orphans_of_probes) {
  start_voters(1);
  // The probe is a child that the wrapper inherits, as one from `docker exec` would become.
  const words with_a_probe{"sh", "-c", R"(sleep 0.2 & export PROBE=$!; exec "$@")", "-"};
  const auto ran = run_program(
      container + with_a_probe +
      under(1, {"lock", "job"},
            "for try in $(seq 500); do [ -e /proc/$PROBE ] || exit 9; sleep 0.02; done"));
  BOOST_TEST(ran.code == 9, ran.err);
}

BOOST_AUTO_TEST_SUITE_END()
