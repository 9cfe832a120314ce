#include <homonym/internal/runtime/lab/summary/result_forms.hpp>

#include "support/common.hpp"

BOOST_AUTO_TEST_SUITE(summary_test)

std::string text_of(const scenario& described) {
  run_summary summary{header_of(described, run_mode::simulated)};
  const auto judged = run_scenario(described, {.observers = {&summary}});
  return result_as_text({summary, judged, "replay"}, false);
}

BOOST_AUTO_TEST_CASE(the_story_tells_crashes_leaders_and_decisions_in_order) {
  const auto text = text_of(load_scenario(example_path("leader-group-crash")));
  std::size_t at = 0;
  for (const auto* line : {"processes 1-2 crash while broadcasting PH0, which reaches nobody",
                           "processes 3-5 follow leader group rack-b×3",
                           "processes 3-5 decide \"blue\" in round 1", "Verdict: holds"}) {
    BOOST_REQUIRE(mentions(text.substr(at), line));
    at = text.find(line, at);
  }
}

BOOST_AUTO_TEST_CASE(a_thousand_unique_processes_in_turmoil_fit_on_two_screens) {
  scenario_overrides crowd{
      .settings = {{"algorithm.consensus", "none"}, {"algorithm.detectors", "oracle:h-omega"}}};
  for (int each = 1; each <= 1000; ++each) {
    crowd.ids.push_back("node-" + std::to_string(each));
    if (each % 7 == 0)
      crowd.crashes.push_back(std::to_string(each) + "@" + std::to_string(each * 100) + "us");
  }
  const auto text = text_of(parse_scenario("", "", crowd));
  BOOST_TEST(std::ranges::count(text, '\n') < 80);
  BOOST_TEST(text.size() < 6000U);
  BOOST_TEST(mentions(text, "lines left out"));
  BOOST_TEST(mentions(text, "(858 in all)"));
}

BOOST_AUTO_TEST_CASE(users_text_is_escaped) {
  const auto text = text_of(parse_scenario(
      "title = \"\\u001b[2J\"\n[[process]]\nid = \"a\\nVerdict\"\npropose = \"\\u001b]0;\"", "s"));
  BOOST_TEST(text.find('\x1b') == std::string::npos);
  BOOST_TEST(mentions(text, "a\\u000aVerdict"));
}

BOOST_AUTO_TEST_SUITE_END()
