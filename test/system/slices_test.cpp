#include "support/cluster.hpp"

BOOST_FIXTURE_TEST_SUITE(slices_test, cluster)

BOOST_AUTO_TEST_CASE(examples_hold_on_real_processes) {
  for (const auto* name :
       {"leader-group-crash", "crash-mid-broadcast", "restart", "omega-and-sigma"}) {
    const auto ran =
        run_homonym({"run", example_path(name), "--mode", "nodes", "--trace", path("t")});
    BOOST_TEST(ran.code == 0, ran.out << ran.err);
    BOOST_TEST(mentions(ran.out, " crash"));
    BOOST_TEST(run_homonym({"check", path("t")}).out == ran.out);
  }
}

BOOST_AUTO_TEST_CASE(ident_needs_the_word_of_the_user) {
  const words run{"run",     "--ids",    "a,a,b",  "--consensus", "quorum",
                  "--crash", "1-2@50ms", "--mode", "nodes"};
  BOOST_TEST(mentions(run_homonym(run).err, "--assume-synchrony"));
  const auto ran = run_homonym(run + words{"--assume-synchrony", "400ms"});
  BOOST_TEST(ran.code == 0, ran.out << ran.err);
}

struct three_slices : cluster {
  explicit three_slices(const std::string& faults) {
    const auto file = write("s.toml", "[[process]]\nid = 'a'\ncount = 5\n" + faults);
    for (const auto* hosted : {"1-3", "4", "5"}) {
      traces.push_back(write(hosted, ""));
      slices.push_back(std::make_unique<child_process>(
          words{HOMONYM_COMMAND, "node", "--scenario", file, "--processes", hosted, "--listen",
                peer_address(static_cast<int>(traces.size())), "--trace", traces.back()} +
          joining(1)));
    }
  }

  words traces;
  std::vector<std::unique_ptr<child_process>> slices;
};

BOOST_AUTO_TEST_CASE(a_crash_is_a_real_kill_and_check_merges_the_slices) {
  three_slices run{"[[fault]]\nkind = 'crash'\nprocess = [2, 4]\nat = '300ms'"};
  BOOST_TEST(run.slices[0]->wait() == 0);
  BOOST_TEST(run.slices[1]->wait() == 128 + 9);
  BOOST_TEST(run.slices[2]->wait() == 0);
  const auto merged = run_homonym(words{"check"} + run.traces);
  BOOST_TEST(merged.code == 0, merged.out << merged.err);
  BOOST_TEST(mentions(merged.out, "{a×3}"));
  BOOST_TEST(mentions(run_homonym({"check", run.traces[0]}).err, "no trace has processes 4-5"));
  BOOST_TEST(mentions(run_homonym(words{"check", run.traces[2]} + run.traces).err, "both have"));
}

BOOST_AUTO_TEST_CASE(a_slice_that_is_killed_from_outside_has_crashed) {
  three_slices run{"[[fault]]\nkind = 'pause'\nprocess = 1\nat = '3s'\nuntil = '3.1s'"};
  await([&] { return mentions(contents_of(run.traces[2]), "\"output\""); }, "the run to begin");
  run.slices.pop_back();
  BOOST_TEST(run.slices[0]->wait() == 0);
  BOOST_TEST(run.slices[1]->wait() == 0);
  const auto merged = run_homonym(words{"check"} + run.traces);
  BOOST_TEST(merged.code == 0, merged.out << merged.err);
  BOOST_TEST(mentions(merged.out, "process 5 crashes"));
}

BOOST_AUTO_TEST_SUITE_END()
