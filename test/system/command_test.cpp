#include <csignal>
#include <sstream>

#include <nlohmann/json.hpp>

#include "support/child_process.hpp"

BOOST_FIXTURE_TEST_SUITE(command_test, scratch_folder)

using nlohmann::json;

/// The words of an example's line "# expect: VERDICT PROPERTY...".
words expectation_of(const std::string& example) {
  const auto text = contents_of(example);
  BOOST_TEST(mentions(text, "# Look for:"));
  const auto line = text.substr(text.find("# expect: ") + 10);
  std::istringstream stream{line.substr(0, line.find('\n'))};
  return {std::istream_iterator<std::string>{stream}, {}};
}

BOOST_AUTO_TEST_CASE(every_example_has_its_expected_outcome_live_and_from_its_trace) {
  const std::map<std::string, int> codes{{"holds", 0}, {"violated", 1}, {"inconclusive", 3}};
  for (const auto& example : example_paths()) {
    BOOST_TEST_INFO_SCOPE(example);
    const auto ran = run_homonym({"run", example, "--json", "--trace", path("trace")});
    auto result = json::parse(ran.out);
    words outcome{result["verdict"]};
    for (const auto& property : result["properties"])
      if (property["status"] != "holds")
        outcome.push_back(property["name"]);
    BOOST_TEST(outcome == expectation_of(example), boost::test_tools::per_element());
    BOOST_TEST(ran.code == codes.at(outcome.front()));

    const auto checked = run_homonym({"check", path("trace"), "--json"});
    auto rejudged = json::parse(checked.out);
    result.erase("replay");
    rejudged.erase("replay");
    BOOST_TEST(rejudged == result);
    BOOST_TEST(checked.code == ran.code);
  }
}

BOOST_AUTO_TEST_CASE(flags_stand_in_for_a_file) {
  const auto ran = run_homonym(
      {"run", "--ids", "a,a,b", "--propose", "y,x,w", "--crash", "3@1s", "--seed", "7", "--json"});
  const auto result = json::parse(ran.out);
  BOOST_TEST(ran.code == 0);
  BOOST_TEST(ran.err == "");
  BOOST_TEST(result["seed"] == 7);
  BOOST_TEST(result["deliveries"] > 0);
  BOOST_TEST(result["time_ms"] > 1000);
  BOOST_TEST(result["processes"][2]["crashed"] == true);
  const auto expected = json::parse(R"({"process": 1, "id": "a", "proposed": "y", "crashed": false,
    "decided": "x", "round": 1, "trusted": {"a": 2}, "leader": "a", "multiplicity": 2,
    "stable_since_ms": 1100.0})");
  for (const auto& [key, held] : expected.items())
    BOOST_TEST(result["processes"][0][key] == held);
}

BOOST_AUTO_TEST_CASE(the_replay_command_replays) {
  const auto odd_name = write("it's a $file.toml", contents_of(example_path("split-brain")));
  const auto first = run_homonym(
      {"run", odd_name, "--set", "network.delay=1ms,9ms", "--seed", "5", "--trace", path("first")});
  BOOST_TEST(mentions(first.out, "ident needs every process to hear every other"));
  const auto replay = [this](const std::string& out) {
    const auto arguments = out.substr(out.find("Replay: homonym") + 15);
    const auto again = run_program(
        {"bash", "-c", "\"$0\" " + arguments.substr(0, arguments.size() - 1) + " --trace \"$1\"",
         HOMONYM_COMMAND, path("again")});
    BOOST_TEST(again.code == 1);
    BOOST_TEST((contents_of(path("again")) == contents_of(path("first"))));
    return again.out;
  };
  BOOST_TEST(replay(first.out) == first.out);
  replay(run_homonym({"check", path("first")}).out);
}

BOOST_AUTO_TEST_CASE(another_seed_gives_another_run_and_published_says_so) {
  BOOST_TEST(run_homonym({"run", "--ids", "a,b", "--seed", "1", "--trace", path("1")}).code == 0);
  BOOST_TEST(run_homonym({"run", "--ids", "a,b", "--seed", "2", "--trace", path("2")}).code == 0);
  const auto events = [this](const char* name) {
    const auto trace = contents_of(path(name));
    return trace.substr(trace.find('\n'));
  };
  BOOST_TEST((events("1") != events("2")));
  BOOST_TEST(mentions(run_homonym({"run", "--ids", "a", "--variant", "Published"}).out,
                      "Variant: published"));
}

BOOST_AUTO_TEST_CASE(threads_mode_decides) {
  const auto ran = run_homonym({"run", example_path("all-but-one-crash"), "--mode", "threads"});
  BOOST_TEST(ran.code == 0, ran.out);
}

BOOST_AUTO_TEST_CASE(bad_input_exits_2_and_a_bad_disk_4) {
  const auto fails = [](int code, const words& arguments, std::string_view why) {
    const auto ran = run_homonym(arguments);
    BOOST_TEST(ran.code == code);
    BOOST_TEST(ran.out == "");
    BOOST_TEST(mentions(ran.err, why));
  };
  const auto good = write("good.toml", "[[process]]\nid = 'a'\n");
  fails(2, {}, "Usage");
  fails(2, {"run"}, "--ids a,a,b");
  fails(2, {"run", "--sed", "1"}, "--sed");
  fails(2, {"run", "--ids", "a,b", "--sed", "1"}, "--sed");
  fails(2, {"run", path("absent.toml")}, "absent.toml: No such file");
  fails(2, {"run", write("bad.toml", "[[process]]\nib = 'a'\n")}, "bad.toml:2:1");
  fails(2, {"run", "--ids", "a,,b"}, "cannot be empty");
  fails(2, {"run", "--ids", "a,\xff"}, "not UTF-8");
  fails(2, {"run", "--ids", "a,b,c", "--propose", "x,y"}, "2 values for 3 processes");
  fails(2, {"run", good, "--until", "5"}, "command line: until: \"5\" has no unit");
  fails(2, {"run", good, "--seed", "-1"}, "out of range");
  fails(2, {"run", good, "--detectors", "ident"}, "needs HΩ");
  fails(2, {"run", good, "--trace", good}, "would be overwritten");
  fails(2, {"check", good}, "not a homonym trace");
  fails(4, {"run", good, "--trace", "/dev/full"}, "No space left");
  fails(4, {"run", good, "--trace", path("no/such/folder")}, "cannot write the trace");
}

BOOST_AUTO_TEST_CASE(deep_nesting_in_the_first_line_of_a_trace_does_no_harm) {
  BOOST_REQUIRE(run_homonym({"run", "--ids", "a", "--trace", path("trace")}).code == 0);
  const auto nested = std::string(200'000, '[') + std::string(200'000, ']');
  const auto deep = contents_of(path("trace")).insert(1, R"("properties":)" + nested + ',');
  BOOST_TEST(run_homonym({"check", write("deep", deep)}).code == 0);
}

BOOST_AUTO_TEST_CASE(an_interrupted_run_still_reports_and_closes_its_trace) {
  child_process running{{HOMONYM_COMMAND, "run", "--ids", "a,a,b", "--crash", "1@900h", "--trace",
                         write("trace", ""), "--trace-limit", "0"}};
  BOOST_REQUIRE(eventually([this] { return mentions(contents_of(path("trace")), "\"decide\""); }));
  running.signal(SIGINT);
  BOOST_TEST(running.wait() == 3);
  BOOST_TEST(mentions(running.out(), "stopped: interrupted"));
  BOOST_TEST(mentions(contents_of(path("trace")), R"("reason":"interrupted")"));
}

BOOST_AUTO_TEST_CASE(detectors_lists_the_whole_catalog) {
  const auto text = run_homonym({"detectors"}).out;
  for (const auto& entry : catalog())
    BOOST_TEST((entry.name.starts_with("test-") || mentions(text, entry.name)), entry.name);
  const auto listed = json::parse(run_homonym({"detectors", "--json"}).out);
  BOOST_TEST(listed["detectors"][0]["gives"] == json({"hp", "h-omega"}));
}

BOOST_AUTO_TEST_SUITE_END()
