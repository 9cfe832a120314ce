#include <homonym/internal/runtime/base/errors.hpp>
#include <homonym/internal/runtime/lab/scenario/assumptions.hpp>

#include "support/common.hpp"

BOOST_AUTO_TEST_SUITE(scenario_test)

/// Lines 1 to 3, so that `more` begins on line 4.
const std::string three_clones = "[[process]]\nid = 'a'\ncount = 3\n";

std::string refusal(const std::string& text) {
  return error_from<input_error>([&] { parse_scenario(text, "s.toml"); });
}

void refused(const std::string& more, std::string_view place, std::string_view fix) {
  const auto said = refusal(three_clones + more);
  BOOST_TEST(mentions(said, place));
  BOOST_TEST(mentions(said, fix));
}

BOOST_AUTO_TEST_CASE(only_an_identifier_is_required) {
  const auto plan = parse_scenario(three_clones, "s.toml").plan;
  BOOST_TEST(plan.stack.front()->name == "polling");
  BOOST_TEST(plan.stack.back()->name == "majority");
  BOOST_TEST(plan.settings.alpha == 2U);
  BOOST_TEST(plan.proposals.at(2).proposed.text == "v3");
  BOOST_TEST((plan.until == 60s));
}

BOOST_AUTO_TEST_CASE(the_default_time_limit_leaves_room_after_the_last_fault) {
  const auto late = three_clones + "[[fault]]\nkind = 'crash'\nprocess = 1\nat = '1h'";
  BOOST_TEST((parse_scenario(late, "s.toml").plan.until == 1h + 30s));
}

BOOST_AUTO_TEST_CASE(a_number_is_taken_as_it_is_written) {
  const auto plan =
      parse_scenario("process = [{id = 'é', count = 4, propose = [1.50, 1_000,0x10, +7]},"
                     "{id = 3.10}]\n[algorithm]\nconsensus = 'Majority'",
                     "s.toml")
          .plan;
  std::string written;
  for (const auto& each : plan.proposals)
    written += each.proposed.text.str() + ' ';
  BOOST_TEST(written == "1.50 1_000 0x10 +7 v5 ");
  BOOST_TEST(plan.processes[5].id.text == "3.10");
}

BOOST_AUTO_TEST_CASE(a_mistake_is_named_with_its_line_and_its_fix) {
  refused("propse = 'x'", "s.toml:4:1", "did you mean \"propose\"?");
  refused("[netwrk]", "s.toml:4:", "did you mean \"network\"?");
  refused("[[fault]]\nknd = 'crash'", "s.toml:5:", "did you mean \"kind\"?");
  refused("start = 5", "s.toml:4:9", "write \"5ms\" or \"5s\"");
  refused("start = '5'", "s.toml:4:9", "has no unit");
  refused("start = 5s", "s.toml:4:", "go in quotes");
  refused("start = '1,5s'", "s.toml:4:", "decimal point");
  refused("propose = “x”", "s.toml:4:", "curly quotes");
  refused("propose = ['x', 'y']", "s.toml:4:", "2 values for 3 processes");
  refused("[network]\nduplicate = 20", "s.toml:5:13", "write 0.2");
  refused("[network]\nloss = nan", "s.toml:5:", "from 0 to 1");
  refused("[network]\ndelay = ['5ms', '1ms']", "s.toml:5:", "swap");
  refused("[network]\nearly_loss = 0.1", "s.toml:5:", "stabilizes_at");
  refused("[algorithm]\nconsensus = 'majorty'", "s.toml:5:", "did you mean \"majority\"?");
  refused("[[fault]]\nkind = 'crash'\nprocess = 4\nat = '1s'", "s.toml:6:11", "numbered 1 to 3");
  refused("[[fault]]\nkind = 'crash'\nprocess = 0\nat = '1s'", "s.toml:6:", "numbered 1 to 3");
  refused("[[fault]]\nkind = 'crash'\nprocess = 1", "s.toml:4:", "\"at\" is missing");
  refused("[[fault]]\nkind = 'crash'\nprocess = 1\nduring = 'IDENT'", "s.toml:7:", "they send");
  refused("[[fault]]\nkind = 'pause'\nprocess = 1\nat = '2s'\nuntil = '1s'", "s.toml:8:", "later");
  refused("[[fault]]\nkind = 'partition'\ngroups = [[1, 2], [2]]", "s.toml:6:", "two groups");
  refused("[algorithm]\nconsensus = 'quorum'\n[[fault]]\nkind = 'restart'",
          "s.toml:6:", "cannot be restarted");
  refused("[[oracle]]\nclass = 'ap'", "s.toml:5:", "add \"oracle:ap\"");
  BOOST_TEST(mentions(refusal(""), "s.toml:1:1: there are no processes"));
  BOOST_TEST(mentions(refusal("version = 2\nfuture = 1"), "upgrade"));
}

BOOST_AUTO_TEST_CASE(a_stack_that_does_not_fit_says_what_would) {
  const std::string detectors = "[algorithm]\nconsensus = 'quorum'\ndetectors = ";
  refused(detectors + "['polling']", "needs HΣ", R"("step-count" + "ap-to-h-sigma")");
  refused(detectors + "['oracle:sigma']", "3 processes share \"a\"", "its own id");
  refused(detectors + "['hp-to-h-omega', 'polling']", "s.toml:6:14", "\"oracle:hp\"");
  refused(detectors + "['ident', 'ident']", "s.toml:6:", "listed twice");
  refused("[[process]]\nid = 'b'\n" + detectors + "['oracle:ap', 'ap-to-h-sigma']",
          "needs an anonymous system", R"(would fit: "ident", or "oracle:h-sigma")");
  BOOST_TEST(mentions(error_from<input_error>([&] {
                        scenario_of("ab",
                                    detectors + "['ident', 'oracle:sigma', 'sigma-to-h-sigma']");
                      }),
                      "both send IDENT"));
}

BOOST_AUTO_TEST_CASE(what_is_beyond_the_limits_is_refused) {
  refused("[[process]]\nid = 'b'\ncount = 9000000000000", "s.toml:6:", "limit of 4,096 processes");
  refused("propose = '" + std::string(5000, 'x') + "'", "s.toml:4:", "limit of 4,096 bytes");
  refused("start = '99999999999999999999999h'", "s.toml:4:", "limit of 1000h");
  refused("x = " + std::string(100'000, '['), "s.toml:4", "limit of 16 levels");
  std::string dotted;
  for (int level = 0; level < 100'000; ++level)
    dotted += "'a'.";
  refused(dotted + "a = 1", "s.toml:4", "limit of 16 levels");
  BOOST_TEST(mentions(error_from<input_error>([] { load_scenario("/dev/zero"); }),
                      "limit of 1,048,576 bytes"));
}

BOOST_AUTO_TEST_CASE(brackets_and_dots_in_text_are_not_nesting) {
  const auto busy = std::string(40, '[') + std::string(40, '.');
  const auto read = parse_scenario("title = \"\\\"" + busy + "\" # " + busy + "\n" + three_clones +
                                       "propose = '''\n" + busy + "'''",
                                   "s.toml");
  BOOST_TEST(read.plan.proposals.at(0).proposed.text == busy);
}

BOOST_AUTO_TEST_CASE(a_written_scenario_reads_back_the_same) {
  auto paths = example_paths();
  const scratch_folder folder;
  paths.push_back(folder.write("odd.toml", "title = \"a\\\"b\\\\c\\n\\u202e é\"\n" + three_clones +
                                               "speed = 0.3\nstart = '1.000001s'"));
  for (const auto& path : paths) {
    const auto original = load_scenario(path);
    const auto again = parse_scenario(to_toml(original), "again.toml");
    BOOST_TEST(to_toml(again) == to_toml(original));
    BOOST_TEST(again.title == original.title);
    recorder first;
    recorder second;
    run_scenario(original, {.observers = {&first}});
    run_scenario(again, {.observers = {&second}});
    BOOST_TEST(std::ranges::equal(first.all, second.all, {}, &event::time, &event::time), path);
  }
}

std::string broken_by(std::string_view more) {
  std::string names;
  for (const auto& broken : assumptions_broken_by(scenario_of("aabb", more).plan))
    names += (names.empty() ? "" : " ") + broken.name;
  return names;
}

BOOST_AUTO_TEST_CASE(broken_assumptions_are_named) {
  const std::string quorum = "[algorithm]\nconsensus = 'quorum'\n";
  BOOST_TEST(broken_by(quorum) == "");
  BOOST_TEST(broken_by(quorum + "[network]\nstabilizes_at = '1s'") == "synchrony");
  BOOST_TEST(broken_by(quorum + "[network]\nstep = '4ms'") == "synchrony");
  BOOST_TEST(broken_by(quorum + "[[process]]\nid = 'c'\nstart = '1s'") == "synchrony");
  BOOST_TEST(broken_by(quorum + "[[link]]\nmessage = 'PH1'\ndelay = '1s'") == "");
  BOOST_TEST(broken_by("[network]\ntiming = 'asynchronous'") == "partial-synchrony");
  BOOST_TEST(broken_by("[network]\nduplicate = 0.1") == "");
  BOOST_TEST(broken_by("[network]\nduplicate = 0.1\nreliable = false") ==
             "partial-synchrony reliable-links");
  BOOST_TEST(broken_by("[[fault]]\nkind = 'partition'\ngroups = [[1]]") ==
             "partial-synchrony reliable-links");
  BOOST_TEST(broken_by("[algorithm]\nalpha = 2") == "alpha-is-majority");
  const auto plan = scenario_of("aabb").plan;
  BOOST_TEST(assumptions_broken_by_crashes(plan, {1, 2, 3}).empty());
  BOOST_TEST(assumptions_broken_by_crashes(plan, {1, 2}).at(0).name == "majority-correct");
  BOOST_TEST(assumptions_broken_by_crashes(plan, {}).at(0).name == "one-correct");
}

BOOST_AUTO_TEST_SUITE_END()
