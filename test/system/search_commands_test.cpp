#include <nlohmann/json.hpp>

#include <homonym/internal/runtime/base/phrases.hpp>

#include "support/child_process.hpp"

BOOST_FIXTURE_TEST_SUITE(search_commands_test, scratch_folder)

BOOST_AUTO_TEST_CASE(the_result_does_not_depend_on_the_jobs_and_run_replays_it) {
  const words search{"explore", example_path("find-the-fault"), "--json", "--out", path("found")};
  const auto alone = run_homonym(search + words{"--jobs", "1"});
  const auto result = nlohmann::json::parse(alone.out);
  const auto file = contents_of(result["counterexample"]);
  BOOST_TEST(alone.code == 1);
  BOOST_TEST(result["property"] == "agreement");
  BOOST_TEST(run_homonym(search + words{"--jobs", "5"}).out == alone.out);
  BOOST_TEST(contents_of(path("found/counterexample.toml")) == file);
  BOOST_TEST(run_homonym({"run", result["counterexample"]}).code == 1);
  BOOST_TEST(run_homonym({"run", result["counterexample"], "--variant", "repaired"}).code == 0);
}

BOOST_AUTO_TEST_CASE(explore_names_what_it_never_reached_and_what_it_did_not_finish) {
  const auto lonely = run_homonym({"explore", "--ids", "a", "--runs", "20", "--out", path("")});
  BOOST_TEST(lonely.code == 0);
  BOOST_TEST(mentions(lonely.out.substr(lonely.out.find("Never reached")), "est2-bottom"));
  const auto capped = run_homonym(
      {"explore", "--ids", "a,b,c", "--exhaustive", "--max-states", "500", "--out", path("")});
  BOOST_TEST(capped.code == 3);
  BOOST_TEST(mentions(capped.out, "does NOT cover"));
  BOOST_TEST(run_homonym({"explore", "--ids", "a", "--runs", "0"}).code == 2);
  BOOST_TEST(mentions(run_homonym({"explor"}).err, "did you mean \"explore\""));
}

BOOST_AUTO_TEST_CASE(the_first_run_is_as_written_however_late_its_violation_comes) {
  const auto file = write("late.toml", R"(
    to_limit = true
    process = [{id = "a", count = 2}]
    algorithm = {consensus = "none", detectors = ["ident"]}
    network = {timing = "asynchronous"})");
  const auto found = run_homonym({"explore", file, "--runs", "20", "--out", path("")});
  BOOST_TEST(found.code == 1);
  BOOST_TEST(mentions(found.out, "h-sigma.validity"));
  BOOST_TEST(mentions(found.out, "Broken assumption synchrony: "));
  BOOST_TEST(!mentions(found.out, "itself"));
}

BOOST_AUTO_TEST_CASE(explore_names_the_assumption_that_it_broke_itself) {
  const words unfiltered{"explore", "--set", "network.reliable=false", "--runs", "20",
                         "--out",   path("")};
  const auto unsettled = run_homonym(unfiltered + words{"--ids", "a"});
  BOOST_TEST(unsettled.code == 3);
  BOOST_TEST(mentions(unsettled.out, "Broken assumption partial-synchrony: "));
  const auto violated = run_homonym(unfiltered + words{"--ids", "a,a,b", "--consensus", "quorum",
                                                       "--set", "network.timing=synchronous"});
  BOOST_TEST(mentions(violated.out, "violated, in a run that breaks an assumption"));
  for (const auto& out : {unsettled.out, violated.out})
    BOOST_TEST(mentions(out, "explore duplicated those messages itself"));
}

BOOST_AUTO_TEST_CASE(fast_majority_needs_bounded_delays) {
  const auto listed = run_homonym({"detectors"}).out;
  BOOST_TEST(mentions(split_at(listed.substr(listed.find("fast-majority")), '\n').front(),
                      "partial synchrony"));
  BOOST_TEST(
      mentions(run_homonym({"run", "--ids", "a,b,c", "--consensus", "fast-majority", "--detectors",
                            "oracle:h-omega", "--set", "network.timing=asynchronous"})
                   .out,
               "fast-majority needs delays that are bounded in the end"));
}

BOOST_AUTO_TEST_CASE(a_sweep_refuses_more_identifiers_than_processes) {
  const auto refused =
      run_homonym({"sweep", write("clones.toml", R"(process = [{id = "a", count = 12}])"), "--vary",
                   "identifiers=1,24", "--out", path("")});
  BOOST_TEST(refused.code == 2);
  BOOST_TEST(mentions(refused.err, "24 identifiers among 12 processes"));
}

BOOST_AUTO_TEST_CASE(a_sweep_varies_any_key_and_compares_algorithms_in_one_plot) {
  const words sweep{"sweep", "--ids", "a,a,b", "--runs", "2", "--out", path("")};
  const auto ran = run_homonym(sweep + words{"--vary", "consensus=majority,anonymous-quorum",
                                             "--vary", "network.delay=1ms,7ms"});
  BOOST_TEST(ran.code == 0, ran.err);
  const auto lines = split_at(contents_of(path("sweep.csv")), '\n');
  BOOST_TEST(lines.at(0).ends_with(",decided,time_to_settle_ms,consensus,network.delay"));
  BOOST_TEST(lines.at(8).ends_with(",anonymous-quorum,7ms"));
  BOOST_TEST(std::stod(split_at(lines.at(1), ',').at(8)) <
             std::stod(split_at(lines.at(3), ',').at(8)));
  BOOST_TEST(mentions(contents_of(path("sweep.svg")), "● consensus = anonymous-quorum"));
  BOOST_TEST(mentions(run_homonym(sweep + words{"--vary", "network.los=0,1"}).err, "did you mean"));
  BOOST_TEST(run_homonym(sweep + words{"--vary", "network.loss=0,7"}).code == 2);
}

BOOST_AUTO_TEST_CASE(a_sweep_measures_how_long_a_detector_takes_to_settle) {
  BOOST_TEST(run_homonym({"sweep", "--ids", "a,a,b", "--consensus", "none", "--runs", "1", "--out",
                          path(""), "--vary", "algorithm.period=20ms,50ms"})
                 .code == 0);
  const auto csv = contents_of(path("sweep.csv"));
  BOOST_TEST(mentions(csv, "holds,,,,,20,20ms\n"));
  BOOST_TEST(mentions(csv, "holds,,,,,50,50ms\n"));
}

BOOST_AUTO_TEST_CASE(explore_finds_and_shrinks_a_run_that_takes_a_branch) {
  const words search{"explore",        "--ids", "a,a,b,b,c", "--detectors",
                     "oracle:h-omega", "--out", path(""),    "--reach"};
  const auto found = run_homonym(search + words{"rec-mixed", "--json"});
  BOOST_TEST(found.code == 0);
  const auto result = nlohmann::json::parse(found.out);
  BOOST_TEST((result["reached"] == true && result["processes"] == 3));
  BOOST_TEST(run_homonym({"run", result["counterexample"], "--trace", path("trace")}).code == 0);
  BOOST_TEST(mentions(contents_of(path("trace")), R"("name":"rec-mixed")"));
  BOOST_TEST(mentions(run_homonym(search + words{"rec-mixd"}).err, "did you mean"));
  BOOST_TEST(run_homonym({"explore", "--ids", "a", "--runs", "20", "--out", path(""), "--reach",
                          "est2-bottom"})
                 .code == 3);
}

BOOST_AUTO_TEST_CASE(a_sweep_writes_a_line_for_each_run_and_keeps_text_as_text) {
  const words sweep{"sweep", "--ids",  "a",      "--propose", "=1+1", "--set", "title=</text><b>&",
                    "--out", path(""), "--runs", "3"};
  const auto ran = run_homonym(sweep + words{"--vary", "processes=1,5", "--vary", "gst=0s,1s"});
  BOOST_TEST(ran.code == 0, ran.err);
  const auto csv = contents_of(path("sweep.csv"));
  BOOST_TEST(std::ranges::count(csv, '\n') == 13);
  BOOST_TEST(mentions(csv, "\n5,1,0,1000,3,holds,"));
  BOOST_TEST(mentions(csv, ",\"'=1+1\"\n"));
  BOOST_TEST(mentions(contents_of(path("sweep.svg")), "&lt;/text&gt;&lt;b&gt;&amp;"));

  BOOST_TEST(run_homonym(sweep + words{"--vary", "processes=4", "--vary", "identifiers=2", "--vary",
                                       "crashes=1,4"})
                 .code == 3);
  BOOST_TEST(mentions(contents_of(path("sweep.csv")), "\n4,2,4,0,1,inconclusive,,,,\n"));
  BOOST_TEST(mentions(run_homonym({"sweep", "--ids", "a,b,c", "--set", "algorithm.alpha=3",
                                   "--vary", "processes=5", "--out", path("")})
                          .err,
                      "would be lost"));
  BOOST_TEST(mentions(run_homonym(sweep + words{"--vary", "proceses=3"}).err, "did you mean"));
}

BOOST_AUTO_TEST_SUITE_END()
