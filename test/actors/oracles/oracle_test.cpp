#include <set>

#include "support/common.hpp"

BOOST_AUTO_TEST_SUITE(oracle_test)

/// What an oracle says in 20 runs in which process 1 crashes at once.
template <class Output>
std::vector<std::vector<std::pair<event, Output>>> outputs_of(std::string_view ids) {
  const std::string name{name_of(class_of(Output{}))};
  auto described = scenario_of(ids, "[algorithm]\nconsensus = 'none'\ndetectors = 'oracle:" + name +
                                        "'\n[[oracle]]\nclass = '" + name +
                                        "'\nstabilizes_at = '1s'\n"
                                        "[[fault]]\nkind = 'crash'\nprocess = 1\nat = '0s'");
  std::vector<std::vector<std::pair<event, Output>>> runs;
  for (; described.plan.seed <= 20; ++described.plan.seed) {
    recorder run;
    run_scenario(described, {.observers = {&run}});
    auto& outputs = runs.emplace_back();
    for (const auto& [at, what] : run.of<events::published>()) {
      BOOST_REQUIRE(at.time <= 1s);
      outputs.emplace_back(at, std::get<Output>(what.output));
    }
  }
  return runs;
}

BOOST_AUTO_TEST_CASE(leaders_disagree_name_the_crashed_and_miscount) {
  for (const auto& run : outputs_of<h_omega_output>("abbc")) {
    std::set<std::string> named;
    std::set<std::size_t> counts;
    for (const auto& [at, output] : run) {
      named.insert(output.h_leader.value().text.str());
      counts.insert(output.h_multiplicity);
    }
    BOOST_TEST(named.size() == 3U);
    BOOST_TEST(*counts.rbegin() > 2U);
  }
}

BOOST_AUTO_TEST_CASE(quorums_overlap_without_nesting_and_hold_the_crashed) {
  std::size_t unnested = 0;
  std::size_t with_crashed = 0;
  for (const auto& run : outputs_of<sigma_output>("abcde")) {
    const auto& first = run.front().second.trusted;
    unnested += std::ranges::any_of(run, [&first](const auto& other) {
      return !first.includes(other.second.trusted) && !other.second.trusted.includes(first);
    });
    with_crashed += std::ranges::any_of(
        run, [](const auto& each) { return each.second.trusted.includes({"a"}); });
  }
  BOOST_TEST(unnested >= 15U);
  BOOST_TEST(with_crashed >= 10U);
}

BOOST_AUTO_TEST_CASE(a_label_reaches_its_holders_at_different_times) {
  std::size_t staggered = 0;
  for (const auto& run : outputs_of<h_sigma_output>("aaabb")) {
    std::map<process_number, duration> first_held;
    for (const auto& [at, output] : run)
      if (output.h_labels.contains("q1"))
        first_held.emplace(at.process, at.time);
    staggered += std::ranges::any_of(
        first_held, [&](const auto& each) { return each.second != first_held.begin()->second; });
  }
  BOOST_TEST(staggered >= 10U);
}

BOOST_AUTO_TEST_CASE(a_script_is_followed_until_the_oracle_stabilizes) {
  recorder run;
  run_scenario(scenario_of("ab", "[algorithm]\nconsensus = 'none'\ndetectors = 'oracle:ap'\n"
                                 "[[oracle]]\nclass = 'ap'\nstabilizes_at = '3s'\noutput = ["
                                 "{at = '2s', count = 5}, {at = '1s', process = 2, count = 9}]"),
               {.observers = {&run}});
  std::string told;
  for (const auto& [at, what] : run.of<events::published>())
    told += std::to_string(at.time / 1s) + "s:" + std::to_string(at.process) + "=" +
            std::to_string(std::get<ap_output>(what.output).anap) + " ";
  BOOST_TEST(told == "1s:2=9 2s:1=5 2s:2=5 3s:1=2 3s:2=2 ");
}

BOOST_AUTO_TEST_CASE(quorums_stay_live_when_a_planned_crash_never_happens) {
  for (const std::string stack : {"'oracle:h-sigma'", "'oracle:a-sigma', 'a-sigma-to-h-sigma'"}) {
    auto doomed =
        scenario_of("aaa", "[algorithm]\nconsensus = 'quorum'\n"
                           "detectors = ['oracle:h-omega', " +
                               stack +
                               "]\n"
                               "[[fault]]\nkind = 'crash'\nprocess = [1, 2]\nduring = 'PH1'\n"
                               "[[fault]]\nkind = 'crash'\nprocess = 3\nduring = 'PH2'\n"
                               "round = 500");
    for (; doomed.plan.seed <= 20; ++doomed.plan.seed)
      BOOST_TEST(complaints(run_scenario(doomed)) == "");
  }
}

BOOST_AUTO_TEST_SUITE_END()
