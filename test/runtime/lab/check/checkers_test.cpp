#include "runtime/lab/check/staged_run.hpp"

BOOST_AUTO_TEST_SUITE(checkers_test)

using enum detector_class;

events::proposed proposes(const std::string& text) {
  return {{text}};
}

events::decided decides(const std::string& text) {
  return {{text}, 1};
}

label_set holding(std::vector<label> labels) {
  return label_set{std::move(labels)};
}

BOOST_AUTO_TEST_CASE(consensus_properties) {
  const auto none = std::nullopt;
  BOOST_TEST(
      staged_run("aa", none).then(1, proposes("v")).then(2, decides("v")).crash(1).faults() == "");
  BOOST_TEST(staged_run("a", none).then(1, decides("v")).then(1, proposes("v")).faults() ==
             "validity violated at 1s by 1");
  BOOST_TEST(staged_run("a", none)
                 .then(1, proposes("v"))
                 .then(1, decides("v"))
                 .then(1, decides("v"))
                 .faults() == "integrity violated at 3s by 1");
  BOOST_TEST(staged_run("aa", none).then(1, proposes("v")).then(1, decides("v")).faults() ==
             "termination inconclusive by 2");
}

BOOST_AUTO_TEST_CASE(agreement_binds_the_crashed_too) {
  staged_run run{"aa", std::nullopt};
  run.then(1, proposes("v")).then(2, proposes("w")).then(1, decides("v")).crash(1);
  BOOST_TEST(run.then(2, decides("w")).faults() == "agreement violated at 5s by 1 2");
}

BOOST_AUTO_TEST_CASE(keys_are_judged_apart_and_a_restart_must_decide_what_it_forgot) {
  const auto before_restart = [](staged_run& run) -> staged_run& {
    for (const std::string key : {"x", "y"})
      run.then(1, events::proposed{{key}, {key}}).then(1, events::decided{{key}, 1, {key}});
    return run.then(1, events::proposed{{"z"}, {"y"}}).crash(1).then(1, events::restarted{{{"x"}}});
  };
  staged_run forgetful{"a", std::nullopt};
  BOOST_TEST(before_restart(forgetful).faults() == "termination inconclusive by 1");
  staged_run steady{"a", std::nullopt};
  BOOST_TEST(before_restart(steady).then(1, events::decided{{"y"}, 1, {"y"}}).faults() == "");
  staged_run fickle{"a", std::nullopt};
  BOOST_TEST(before_restart(fickle).then(1, events::decided{{"z"}, 1, {"y"}}).faults() ==
             "agreement violated at 8s by 1");
}

BOOST_AUTO_TEST_CASE(hp_liveness) {
  BOOST_TEST(staged_run("aab", hp).crash(3).says({1, 2}, hp_output{{"a", "a"}}).faults() == "");
  BOOST_TEST(staged_run("aa", hp).says({1, 2}, hp_output{{"a"}}).faults() ==
             "hp.liveness inconclusive by 1 2");
  BOOST_TEST(staged_run("ab", hp).says({1, 2}, hp_output{{"a", "b"}}).crash(2).faults() ==
             "hp.liveness inconclusive by 1");
  BOOST_TEST(staged_run("ab", hp).says({1}, hp_output{{"a", "b"}}).faults() ==
             "hp.liveness inconclusive by 2");
}

BOOST_AUTO_TEST_CASE(an_output_that_has_only_just_come_right_proves_nothing) {
  const auto judged = staged_run("a", hp).says({1}, hp_output{{"a"}}).end(2s);
  BOOST_TEST((judged.overall == verdict::inconclusive));
  BOOST_TEST(mentions(complaints(judged), "had changed within the last 2s"));
}

BOOST_AUTO_TEST_CASE(h_omega_election) {
  const h_omega_output two_a{{{"a"}}, 2};
  const h_omega_output one_b{{{"b"}}, 1};
  BOOST_TEST(staged_run("aab", h_omega).says({1, 2, 3}, one_b).faults() == "");
  BOOST_TEST(staged_run("aab", h_omega).says({1, 2}, two_a).says({3}, one_b).faults() ==
             "h-omega.election inconclusive by 1 3");
  BOOST_TEST(staged_run("aab", h_omega).says({1, 3}, two_a).crash(2).faults() ==
             "h-omega.election inconclusive by 1 3");
  BOOST_TEST(staged_run("ab", h_omega).says({1}, one_b).crash(2).faults() ==
             "h-omega.election inconclusive by 1");
  BOOST_TEST(staged_run("a", h_omega).says({1}, h_omega_output{}).faults() ==
             "h-omega.election inconclusive by 1");
}

BOOST_AUTO_TEST_CASE(omega_election) {
  const omega_output a{{"a"}};
  BOOST_TEST(staged_run("ab", omega).says({1, 2}, a).faults() == "");
  BOOST_TEST(staged_run("ab", omega).says({2}, a).crash(1).faults() ==
             "omega.election inconclusive by 2");
  BOOST_TEST(staged_run("ab", omega).says({1}, a).says({2}, omega_output{{"b"}}).faults() ==
             "omega.election inconclusive by 1 2");
}

BOOST_AUTO_TEST_CASE(a_omega_election) {
  BOOST_TEST(staged_run("aa", a_omega).says({1, 2}, a_omega_output{true}).crash(1).faults() == "");
  BOOST_TEST(staged_run("aa", a_omega).says({1, 2}, a_omega_output{true}).faults() ==
             "a-omega.election inconclusive by 1 2");
  BOOST_TEST(staged_run("aa", a_omega).says({1, 2}, a_omega_output{false}).faults() ==
             "a-omega.election inconclusive by");
}

BOOST_AUTO_TEST_CASE(ap_safety_and_liveness) {
  BOOST_TEST(staged_run("aa", ap).crash(2).says({1}, ap_output{1}).faults() == "");
  BOOST_TEST(staged_run("aa", ap).says({1}, ap_output{1}).crash(2).faults() ==
             "ap.safety violated at 1s by 1");
  BOOST_TEST(staged_run("aa", ap).says({1, 2}, ap_output{3}).faults() ==
             "ap.liveness inconclusive by 1 2");
}

BOOST_AUTO_TEST_CASE(xi_liveness) {
  const xi_output abc{{{"a"}, {"b"}, {"c"}}};
  const xi_output bac{{{"b"}, {"a"}, {"c"}}};
  BOOST_TEST(staged_run("abc", xi).crash(2).says({1, 3}, abc).faults() ==
             "xi.liveness inconclusive by 1 3");
  // The correct may go on changing places.
  BOOST_TEST(
      complaints(staged_run("abc", xi).crash(3).says({1, 2}, abc).says({1, 2}, bac).end(3s)) == "");
}

BOOST_AUTO_TEST_CASE(sigma_safety_and_liveness) {
  const sigma_output a{{"a"}};
  const sigma_output b{{"b"}};
  BOOST_TEST(staged_run("ab", sigma).says({1}, a).says({2}, sigma_output{{"a", "b"}}).faults() ==
             "");
  BOOST_TEST(staged_run("ab", sigma).says({1}, a).crash(1).says({2}, b).faults() ==
             "sigma.safety violated at 3s by 1 2");
  BOOST_TEST(staged_run("a", sigma).says({1}, sigma_output{}).faults() ==
             "sigma.safety violated at 1s by 1");
  BOOST_TEST(staged_run("ab", sigma).says({2}, a).crash(1).faults() ==
             "sigma.liveness inconclusive by 2");
}

const h_sigma_output two_of_x{{{"x", {"a", "a"}}}, holding({"x"})};

BOOST_AUTO_TEST_CASE(h_sigma_validity) {
  const h_sigma_output twice{{{"x", {"a", "a"}}, {"x", {"a", "a", "a"}}}, holding({"x"})};
  BOOST_TEST(staged_run("aaa", h_sigma).says({1, 2, 3}, two_of_x).faults() == "");
  BOOST_TEST(staged_run("aaa", h_sigma).says({1, 2}, two_of_x).says({3}, twice).faults() ==
             "h-sigma.validity violated at 3s by 3");
}

BOOST_AUTO_TEST_CASE(h_sigma_monotonicity) {
  const h_sigma_output three_of_x{{{"x", {"a", "a", "a"}}}, holding({"x"})};
  const auto after = [](const h_sigma_output& next) {
    return staged_run("aaa", h_sigma).says({1, 2, 3}, two_of_x).says({2}, next).faults();
  };
  BOOST_TEST(after(three_of_x) == "h-sigma.monotonicity violated at 4s by 2");
  BOOST_TEST(after({two_of_x.h_quora, {}}) == "h-sigma.monotonicity violated at 4s by 2");
  BOOST_TEST(mentions(after({{}, two_of_x.h_labels}), "h-sigma.monotonicity violated at 4s by 2"));
  BOOST_TEST(staged_run("aaa", h_sigma).says({1}, three_of_x).says({1, 2, 3}, two_of_x).faults() ==
             "");
}

BOOST_AUTO_TEST_CASE(h_sigma_safety_breaks_when_a_label_spreads_too_far) {
  BOOST_TEST(staged_run("aaaa", h_sigma).says({1, 2, 3, 4}, two_of_x).faults() ==
             "h-sigma.safety violated at 4s by 1 2 3 4");
}

BOOST_AUTO_TEST_CASE(h_sigma_liveness_needs_correct_holders) {
  BOOST_TEST(staged_run("aaa", h_sigma)
                 .says({1, 2}, two_of_x)
                 .says({3}, h_sigma_output{two_of_x.h_quora, {}})
                 .crash(1)
                 .faults() == "h-sigma.liveness inconclusive by 2 3");
}

BOOST_AUTO_TEST_CASE(a_sigma_properties) {
  const a_sigma_output two{{{"x", 2}}};
  const auto after = [&two](const a_sigma_output& next) {
    return staged_run("abc", a_sigma).says({1, 2, 3}, two).says({2}, next).faults();
  };
  BOOST_TEST(after({{{"x", 2}, {"y", 3}}}) == "");
  BOOST_TEST(after({{{"x", 2}, {"x", 3}}}) == "a-sigma.validity violated at 4s by 2");
  BOOST_TEST(after({{{"x", 3}}}) == "a-sigma.monotonicity violated at 4s by 2");
  BOOST_TEST(mentions(after({{{"x", 2}, {"y", 1}}}), "a-sigma.safety violated at 4s"));
  BOOST_TEST(staged_run("aa", a_sigma).says({1, 2}, two).crash(1).faults() ==
             "a-sigma.liveness inconclusive by 2");
}

BOOST_AUTO_TEST_CASE(a_detector_that_misbehaves_in_a_real_run_is_caught) {
  const auto judged = run_scenario(scenario_of(
      "aaa", "[algorithm]\nconsensus = 'none'\ndetectors = ['oracle:ap', 'ap-to-h-sigma']\n"
             "[[oracle]]\nclass = 'ap'\nstabilizes_at = '1s'\noutput = [{count = 1}]"));
  BOOST_TEST((judged.of("ap.safety").status == verdict::violated));
  BOOST_TEST((judged.of("h-sigma.safety").status == verdict::violated));
}

BOOST_AUTO_TEST_CASE(either_omega_is_one_class_for_all) {
  const auto group = as_either(h_omega_output{identifier{"a"}, 2});
  const auto claim = as_either(a_omega_output{true});
  BOOST_TEST(staged_run("aa", either_omega).says({1, 2}, group).faults() == "");
  BOOST_TEST(staged_run("aa", either_omega).says({1, 2}, claim).faults() ==
             "either-omega.election inconclusive by 1 2");
  BOOST_TEST(mentions(staged_run("aa", either_omega).says({1}, claim).says({2}, group).faults(),
                      "either-omega.consistency violated at 2s"));
}

BOOST_AUTO_TEST_CASE(a_quorum_of_processes_that_do_not_exist_is_a_violation) {
  for (const auto& phantom : {multiset{"ghost"}, multiset{"a", "a"}}) {
    const h_sigma_output output{{{"x", {"a", "b"}}, {"y", phantom}}, holding({"x", "y"})};
    BOOST_TEST(staged_run("ab", h_sigma).says({1, 2}, output).faults() ==
               "h-sigma.validity violated at 1s by 1");
    BOOST_TEST(mentions(staged_run("ab", sigma).says({1, 2}, sigma_output{phantom}).faults(),
                        "sigma.safety violated at 1s by 1"));
  }
}

BOOST_AUTO_TEST_SUITE_END()
