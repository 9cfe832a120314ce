#include <homonym/internal/runtime/lab/summary/result_forms.hpp>

#include "support/common.hpp"

BOOST_AUTO_TEST_SUITE(verdicts_test)

struct told_run {
  explicit told_run(const scenario& described)
      : summary(header_of(described, run_mode::simulated), &described.plan),
        judged(run_scenario(described, {.observers = {&summary}})),
        text(result_as_text({summary, judged, "replay"}, false)) {}

  run_summary summary;
  judgement judged;
  std::string text;
};

BOOST_AUTO_TEST_CASE(under_lasting_loss_a_quiet_spell_proves_nothing) {
  const told_run run{scenario_of("aab", "[network]\nloss = 0.02")};
  BOOST_TEST((run.judged.of("termination").status == verdict::holds));
  BOOST_TEST((run.judged.of("hp.liveness").status == verdict::inconclusive));
  BOOST_TEST(mentions(run.judged.of("hp.liveness").why.value().reason, "go on being lost"));
}

BOOST_AUTO_TEST_CASE(to_limit_runs_on_however_quiet_it_gets) {
  BOOST_TEST(told_run{scenario_of("ab", "until = '9s'")}.summary.last_time().count() < 2'000'000);
  const told_run run{scenario_of("ab", "until = '9s'\nto_limit = true")};
  BOOST_TEST(run.summary.last_time().count() == 9'000'000);
  BOOST_TEST((run.judged.overall == verdict::holds));
}

BOOST_AUTO_TEST_CASE(a_pause_that_outlasts_the_run_is_not_past) {
  const told_run run{
      scenario_of("aaa", "until = '10s'\n"
                         "fault = [{ kind = 'pause', process = 1, at = '1s', until = '20s' }]\n"
                         "[algorithm]\nconsensus = 'none'\ndetectors = 'oracle:h-omega'")};
  BOOST_TEST(mentions(complaints(run.judged), "process 1 was still paused"));
  BOOST_TEST(mentions(run.text, "the time limit is reached"));
  BOOST_TEST(mentions(run.text, "the end of the pause of process 1 at 20s"));
}

BOOST_AUTO_TEST_CASE(faults_that_never_happened_are_named) {
  const told_run run{scenario_of("abc", R"(
    until = '5s'
    fault = [{ kind = 'crash', process = 1, at = '6s' },
             { kind = 'crash', process = 2, during = 'PH2', round = 90 },
             { kind = 'crash', process = 3, at = '1s' },
             { kind = 'partition', groups = [[1]], at = '7s' }])")};
  const std::vector<std::string> named{
      "the crash of process 1 at 6s: that is after the time limit of 5s",
      "the crash of process 2 during PH2: it made no such broadcast",
      "the partition at 7s: that is after the time limit of 5s"};
  BOOST_TEST(run.summary.never_happened() == named, boost::test_tools::per_element());
}

BOOST_AUTO_TEST_CASE(a_run_in_which_nothing_was_owed_does_not_hold) {
  const told_run run{scenario_of("aaa", "proposal = [{ key = 'k', process = 1, at = '1s' }]\n"
                                        "fault = [{ kind = 'crash', process = 1, at = '1ms' }]")};
  BOOST_TEST((run.judged.of("termination").status == verdict::inconclusive));
  BOOST_TEST(mentions(run.text, "correct-proposer"));
}

BOOST_AUTO_TEST_CASE(first_claim_elects_one_only_if_the_clones_are_out_of_step) {
  auto clones = load_scenario(example_path("clones-in-lockstep"));
  BOOST_TEST(complaints(run_scenario(clones)).starts_with("a-omega.election"));
  clones.plan.processes[2].start = clones.plan.processes[3].start = 30ms;
  BOOST_TEST(complaints(run_scenario(clones)) == "");
}

BOOST_AUTO_TEST_SUITE_END()
