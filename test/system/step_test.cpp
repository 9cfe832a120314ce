#include <nlohmann/json.hpp>

#include "support/child_process.hpp"

class stepper : public scratch_folder {
public:
  finished_program step(const words& arguments, const std::string& commands) const {
    return run_program(words{"sh", "-c", R"(exec "$@" <"$0")", write("commands", commands),
                             HOMONYM_COMMAND, "step"} +
                       arguments);
  }

  nlohmann::json position(const words& arguments, const std::string& commands) const {
    const auto stepped = step(arguments + words{"--json"}, commands);
    BOOST_REQUIRE_MESSAGE(stepped.code < 2, stepped.err);
    return nlohmann::json::parse(stepped.out);
  }
};

BOOST_FIXTURE_TEST_SUITE(step_test, stepper)

const words clones{"--ids", "a,a,b"};

BOOST_AUTO_TEST_CASE(the_lesson_of_the_manual_leads_to_two_decisions) {
  const auto page = contents_of(HOMONYM_SOURCE_DIR "/docs/stepping.md");
  const words start{example_path("find-the-fault"), "--save", path("mine.toml")};
  std::string lesson;
  for (auto at = page.find("```step\n"); at != page.npos; at = page.find("```step\n", at)) {
    BOOST_TEST(step(start, lesson).code == 0);
    at += 8;
    lesson += page.substr(at, page.find("```", at) - at);
  }
  const auto stepped = step(start, lesson);
  BOOST_TEST(stepped.code == 1);
  BOOST_TEST(mentions(stepped.out, R"(process 3 sends COORD(id "s", round 2, estimate "v3"))"));
  const std::string fault = R"(process 2 decided "v3", but process 1 had decided "v1")";
  BOOST_TEST(mentions(stepped.out, "agreement is violated: " + fault));
  BOOST_TEST(mentions(run_homonym({"run", path("mine.toml")}).out, fault));
  BOOST_TEST(step({path("mine.toml")}, "undo\nundo\nundo\nundo\n").code == 0);

  const auto repaired = run_homonym({"run", path("mine.toml"), "--variant", "repaired", "--json"});
  BOOST_TEST(repaired.code == 0);
  const auto result = nlohmann::json::parse(repaired.out);
  for (const auto& process : result["processes"])
    BOOST_TEST(process["decided"] == "v1");
}

const words lesson_begun{example_path("find-the-fault")};
const std::string into_phase_1 = R"(
  set all labels = ["x"], quora = [{label = "x", ids = ["p", "q"]}, {label = "y", ids = ["q", "s"]}]
  set all leader=p multiplicity=1
  deliver COORD from p to p
  deliver PH1 from p to p
)";

BOOST_AUTO_TEST_CASE(a_position_shows_quorums_estimates_and_waits) {
  const auto shown = step(lesson_begun, into_phase_1).out;
  BOOST_TEST(mentions(shown, "x={p, q}, y={q, s} (lacks the label)"));
  const auto processes = position(lesson_begun, into_phase_1)["processes"];
  BOOST_TEST(processes[0]["waits_for"] == "PH1 of a quorum; has that of 1");
  BOOST_TEST(processes[1]["waits_for"] == "a PH0");
  BOOST_TEST(processes[1]["estimate"] == "v2");
  BOOST_TEST(mentions(step(clones, "crash a\n").err, "processes 1-2 are all called \"a\""));
}

BOOST_AUTO_TEST_CASE(messages_that_cannot_matter_are_folded_away) {
  const auto in_flight = [this](const std::string& command) {
    const auto shown = step(lesson_begun, into_phase_1 + command).out;
    return shown.substr(shown.rfind("In flight"));
  };
  BOOST_TEST(mentions(in_flight("show\n"), "7 copies can no longer matter"));
  BOOST_TEST(!mentions(in_flight("show\n"), "COORD(id \"p\""));
  BOOST_TEST(mentions(in_flight("show all\n"), "COORD(id \"p\""));
}

BOOST_AUTO_TEST_CASE(a_run_is_followed_move_by_move_to_the_same_end) {
  for (const auto* name : {"two-decisions", "shrunk-disagreement"}) {
    BOOST_TEST(step({example_path(name)}, "rewind\nnext\nnext\nundo\nnext\n").code == 0);
    BOOST_TEST(
        mentions(step({example_path(name)}, "rewind\nnext all\n").out, "agreement is violated"));
  }
  const auto with_timers = clones + words{"--crash", "1@50ms"};
  BOOST_TEST(position(with_timers, "rewind\nnext all\n")["processes"][2]["decided"] ==
             nlohmann::json::parse(
                 run_homonym(words{"run", "--json"} + with_timers).out)["processes"][2]["decided"]);
  BOOST_TEST(mentions(step(clones, "rewind\ncrash 1\nnext\n").err, "undo the moves of your own"));
}

BOOST_AUTO_TEST_CASE(a_crash_within_a_broadcast_cuts_off_as_much_when_the_run_is_followed) {
  for (const std::string during : {"COORD", "PH1", "DECIDE"}) {
    const auto file = write("cut.toml", R"(
      process = [{id = "a", propose = "x", count = 2}, {id = "b", propose = "y", count = 2}]
      algorithm = {consensus = "quorum", detectors = ["oracle:h-omega", "oracle:h-sigma"]}
      fault = [{kind = "crash", process = 2, during = ")" +
                                            during + "\"}]");
    for (int seed = 1; seed <= 14; ++seed) {
      const words scenario{file, "--seed", std::to_string(seed)};
      const auto ran = nlohmann::json::parse(run_homonym(words{"run", "--json"} + scenario).out);
      const auto followed = position(scenario, "rewind\nnext all\n");
      for (std::size_t each = 0; each < 4; ++each)
        BOOST_TEST(followed["processes"][each]["decided"] == ran["processes"][each]["decided"]);
    }
  }
}

BOOST_AUTO_TEST_CASE(a_move_can_still_deliver_what_a_crash_cut_off_but_that_is_late) {
  const auto file = write("late.toml", R"(
    process = [{id = "a", count = 3}]
    algorithm = {consensus = "none", detectors = ["step-count"]}
    move = [{kind = "crash", process = 1}, {kind = "step"},
            {kind = "deliver", process = 2, from = 1, message = "ALIVE"}])");
  const auto ran = run_homonym({"run", file});
  BOOST_TEST(step({file}, "rewind\nnext all\n").err == "");
  BOOST_TEST(mentions(ran.out, "a step ended before its messages had come"));
  BOOST_TEST(!mentions(ran.out, "the moves end"));
}

BOOST_AUTO_TEST_CASE(a_broadcast_that_a_crash_cut_short_does_not_make_a_step_late) {
  const auto stepped = step({"--ids", "a,a", "--consensus", "none", "--detectors", "ident"},
                            "crash 1\ndeliver all from 2\nstep\n");
  BOOST_TEST((stepped.code == 0 && !mentions(stepped.out, "Broken assumption")));
}

BOOST_AUTO_TEST_CASE(the_prompt_edits_a_line_and_remembers_it) {
  // The second command is the first, with its last character changed.
  const auto keys = write("keys", "rash 1\x1b[Hc\n\x1b[A\x7f"
                                  "3\nquit\n");
  const auto typed = run_program({"sh", "-c", R"(mkfifo "$2.fifo"
      { until grep -qs '> ' "$2.out"; do sleep 0.05; done; cat "$2"; cat "$2.fifo"; } |
        { TERM=xterm script -qefc "$0 step --ids a,b,c --save $1" /dev/null >"$2.out"; : >"$2.fifo"; })",
                                  HOMONYM_COMMAND, path("typed.toml"), keys});
  BOOST_TEST(typed.code == 0);
  const auto processes = position({path("typed.toml")}, "")["processes"];
  BOOST_TEST((processes[0]["crashed"] == true && processes[1]["crashed"] == false &&
              processes[2]["crashed"] == true));
}

BOOST_AUTO_TEST_CASE(timers_and_deliveries_alone_bring_a_decision) {
  const std::string polled = "deliver all\ndeliver all\ntimer all polling\n";
  BOOST_TEST(position(clones, polled)["processes"][2]["multiplicity"] == 2);
  const auto decided = position(clones, polled + "deliver PH0\ndeliver PH1\ndeliver PH2 to 3\n");
  BOOST_TEST(decided["processes"][2]["decided"] == "v1");
  BOOST_TEST(decided["processes"][0]["decided"].is_null());
}

BOOST_AUTO_TEST_CASE(undo_takes_back_one_whole_command) {
  const auto before = position(clones, "deliver POLLING\n");
  BOOST_TEST(position(clones, "deliver POLLING\ncrash 1-2\nundo\n") == before);
  BOOST_TEST(position(clones, "deliver POLLING\ncrash 1-2\n") != before);
}

BOOST_AUTO_TEST_CASE(run_goes_on_from_the_moves_as_the_saved_file_does) {
  auto ran = position(clones + words{"--save", path("saved.toml")},
                      "# A crash within a broadcast.\nlose COORD from 1 to 3\ncrash 1\nrun\n");
  BOOST_TEST(ran["verdict"] == "holds");
  BOOST_TEST(ran["processes"][0]["crashed"] == true);
  BOOST_TEST(nlohmann::json::parse(run_homonym({"run", path("saved.toml"), "--json"}).out) == ran);
  BOOST_TEST(run_homonym({"run", path("saved.toml"), "--mode", "threads"}).code == 2);
}

BOOST_AUTO_TEST_CASE(a_step_that_ends_too_soon_breaks_the_count) {
  const words counting{"--ids", "a,a", "--consensus", "none", "--detectors", "step-count"};
  BOOST_TEST(step(counting, "deliver all\nstep\n").code == 0);
  const auto hasty = step(counting, "deliver all from 1\nstep\n");
  BOOST_TEST(hasty.code == 1);
  BOOST_TEST(mentions(hasty.out, "Broken assumption synchrony"));
}

BOOST_AUTO_TEST_CASE(a_bad_line_is_named_and_what_came_before_is_saved) {
  for (const auto& [line, why] :
       std::map<std::string, std::string>{{"delver all", "did you mean \"deliver\""},
                                          {"deliver 99", "no such message"},
                                          {"crash 7", "process: there is no process \"7\""},
                                          {"crash 1", "process 1 is not running"},
                                          {"set 2 leader=a", "no oracle"},
                                          {"step", "synchronous steps"},
                                          {"\xff", "UTF-8"},
                                          {std::string(20'000, 'x'), "at most"}}) {
    const auto refused = step(clones + words{"--save", path("saved")}, "crash 1\n" + line + '\n');
    BOOST_TEST(refused.code == 2);
    BOOST_TEST(refused.err.starts_with("homonym: line 2: "));
    BOOST_TEST(mentions(refused.err, why));
    BOOST_TEST(mentions(contents_of(path("saved")), "kind = \"crash\""));
  }
}

BOOST_AUTO_TEST_SUITE_END()
