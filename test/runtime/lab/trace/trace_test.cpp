#include <homonym/internal/runtime/base/errors.hpp>
#include <homonym/internal/runtime/lab/trace/trace_reader.hpp>
#include <homonym/internal/runtime/lab/trace/trace_writer.hpp>

#include "support/common.hpp"

BOOST_FIXTURE_TEST_SUITE(trace_test, scratch_folder)

judgement write_trace(const scenario& described, const trace_options& options) {
  trace_writer writer{options, header_of(described, run_mode::simulated), to_toml(described)};
  return run_scenario(described, {.observers = {&writer}});
}

judgement judge_trace(const std::string& path) {
  trace_reader reader{path};
  judge checkers{reader.header()};
  while (const auto happened = reader.next())
    checkers.observe(*happened);
  return checkers.conclude();
}

BOOST_AUTO_TEST_CASE(reading_a_trace_and_writing_it_again_gives_the_same_bytes) {
  for (const auto& example : example_paths()) {
    write_trace(load_scenario(example), {path("first")});
    trace_reader reader{path("first")};
    trace_writer writer{{path("second")}, reader.header(), reader.scenario_text()};
    while (const auto happened = reader.next())
      writer.observe(*happened);
    BOOST_TEST((contents_of(path("first")) == contents_of(path("second"))), example);
  }
}

BOOST_AUTO_TEST_CASE(a_stored_trace_of_version_1_is_still_judged) {
  const auto judged = judge_trace(HOMONYM_SOURCE_DIR "/test/runtime/lab/trace/version-1.jsonl");
  BOOST_TEST(complaints(judged) ==
             "agreement: process 3 decided \"w\", but process 1 had decided \"v\"\n");
}

BOOST_AUTO_TEST_CASE(past_its_limit_a_trace_keeps_what_the_verdict_needs) {
  const auto described = load_scenario(example_path("split-brain"));
  write_trace(described, {path("whole")});
  const auto live = write_trace(described, {path("short"), 3000});
  BOOST_TEST(contents_of(path("short")).size() < contents_of(path("whole")).size() / 2);
  BOOST_TEST(mentions(contents_of(path("short")), "traffic_omitted_from"));
  BOOST_TEST(complaints(judge_trace(path("short"))) == complaints(live));
}

BOOST_AUTO_TEST_CASE(a_trace_that_was_cut_off_never_holds_but_can_be_violated) {
  for (const auto& [example, expected] :
       {std::pair{"anonymous", verdict::inconclusive}, {"split-brain", verdict::violated}}) {
    write_trace(load_scenario(example_path(example)), {path("whole")});
    const auto whole = contents_of(path("whole"));
    BOOST_TEST((judge_trace(write("cut", whole.substr(0, whole.size() - 9))).overall == expected));
  }
}

BOOST_AUTO_TEST_CASE(a_damaged_trace_is_refused_with_its_line) {
  write_trace(scenario_of("ab"), {path("whole")});
  const auto whole = contents_of(path("whole"));
  const auto header = whole.substr(0, whole.find('\n') + 1);
  const auto refused = [this](const std::string& text, std::string_view why) {
    BOOST_TEST(mentions(error_from<input_error>([&] { judge_trace(write("t", text)); }), why));
  };
  refused("", "t:1: the file is empty");
  refused("[[process]]\n", "t:1: this is not a homonym trace");
  refused(R"({"format":"homonym-trace","version":2})", "has version 2");
  refused(header + "{oops\n", "t:2: this line is not JSON");
  refused(header + std::string(100'000, '[') + std::string(100'000, ']'),
          "t:2: expected an object");
  refused(header + R"({"t":-1,"event":"start","process":1})", "t:2: t: expected a whole number");
  refused(header + R"({"t":1,"event":"crsh","process":1})", "did you mean \"crash\"?");
  refused(header + R"({"t":1,"event":"start","process":3})", "from 1 to 2");
  refused(header + R"({"t":1,"event":"start"})", "from 1 to 2");
  refused(header + R"({"t":1,"event":"decide","process":1})", "\"value\" is missing");
  refused(header + R"({"t":1,"event":"output","process":1,"layer":0,)"
                   R"("output":{"class":"ap","count":1}})",
          "no layer 0 that gives ap");
  refused(header + R"({"t":2,"event":"stabilize"})" + "\n" + R"({"t":1,"event":"stabilize"})",
          "t:3: t: time runs backwards");
  refused(whole + R"({"t":9999999,"event":"stabilize"})", "follows the end");
  BOOST_TEST(mentions(error_from<input_error>([] { judge_trace("/dev/zero"); }), "longer than"));
}

BOOST_AUTO_TEST_CASE(a_trace_that_no_run_could_give_is_refused_at_its_line) {
  write_trace(scenario_of("ab"), {path("whole")});
  const auto whole = contents_of(path("whole"));
  const auto refused = [&](const std::string& first, const std::string& second,
                           const std::string& why) {
    const auto text = whole.substr(0, whole.find('\n') + 1) + R"({"t":1,"event":)" + first + "}\n" +
                      R"({"t":2,"event":)" + second + "}\n";
    BOOST_TEST(mentions(error_from<input_error>([&] { judge_trace(write("t", text)); }),
                        "t:3: no run could give this: " + why));
  };
  const std::string start = R"("start","process":1)";
  const std::string crash = R"("crash","process":1,"during":"","reaches":[])";
  const std::string propose = R"("propose","process":1,"value":"v")";
  refused(crash, propose, "process 1 has crashed");
  refused(crash, crash, "process 1 has crashed");
  refused(start, start, "process 1 is running already");
  refused(R"("pause","process":1)", propose, "process 1 is paused");
  refused(start, R"("resume","process":1)", "process 1 is not paused");
  refused(start, R"("restart","process":1,"remembers":[])", "process 1 has not crashed");
  refused(start, R"("deliver","process":1,"from":2,"serial":1)", "process 2 has made no broadcast");
  refused(start, R"("heal","groups":[[1],[2]],"one_way":false)", "there is no such partition");
}

BOOST_AUTO_TEST_SUITE_END()
