#include "properties/random_scenario.hpp"

BOOST_AUTO_TEST_SUITE(consensus_properties_test)

const std::vector<std::string> hard_rounds{"third-round", "est2-bottom",  "rec-mixed",
                                           "rec-bottom",  "relay-decide", "crash-mid-broadcast"};
const std::vector<std::string> all_namings{"anonymous", "mixed", "unique", "lead-in-group"};
const std::vector<std::string> quorum_exits{"sub-round", "leave-on-ph2", "leave-on-coord"};

BOOST_AUTO_TEST_CASE(theorem_6_majority_over_polling) {
  const auto reached = require_holds({"majority", {"polling"}}, 2000);
  require_reached(reached, hard_rounds, 3);
  require_reached(reached, all_namings);
  require_reached(reached, {"timeout-grows", "timeout-shrinks", "skip-rounds", "tell-round"});
}

BOOST_AUTO_TEST_CASE(theorem_6_majority_over_a_hostile_oracle) {
  const auto reached = require_holds({"majority", {"oracle:h-omega"}}, 2000);
  require_reached(reached, hard_rounds);
  require_reached(reached, all_namings);
}

BOOST_AUTO_TEST_CASE(fast_majority_over_polling_and_a_hostile_oracle) {
  for (const auto* detector : {"polling", "oracle:h-omega"}) {
    const auto reached = require_holds({"fast-majority", {detector}}, 1000);
    require_reached(reached, hard_rounds, 3);
    require_reached(reached, {"unanimous", "stop-waiting", "rec-value"});
  }
}

BOOST_AUTO_TEST_CASE(theorem_7_quorum_over_hostile_oracles) {
  const auto reached = require_holds({"quorum", {"oracle:h-omega", "oracle:h-sigma"}}, 2000);
  require_reached(reached, hard_rounds);
  require_reached(reached, all_namings);
  require_reached(reached, quorum_exits);
}

BOOST_AUTO_TEST_CASE(theorem_7_quorum_over_polling_and_ident) {
  const auto reached = require_holds({"quorum", {"polling", "ident"}}, 2000);
  require_reached(reached, all_namings);
  require_reached(reached, {"sub-round", "crash-mid-broadcast"});
}

BOOST_AUTO_TEST_CASE(anonymous_quorum_over_hostile_oracles) {
  const auto reached =
      require_holds({"anonymous-quorum", {"oracle:a-omega", "oracle:h-sigma"}}, 2000);
  require_reached(reached, hard_rounds);
  require_reached(reached, quorum_exits);
}

BOOST_AUTO_TEST_CASE(either_quorum_over_hostile_oracles) {
  const auto reached =
      require_holds({"either-quorum", {"oracle:either-omega", "oracle:h-sigma"}}, 1000);
  require_reached(reached, quorum_exits);
  require_reached(reached, {"as-a-omega", "as-h-omega"}, 300);
}

BOOST_AUTO_TEST_CASE(anonymous_quorum_over_a_sigma) {
  const scenario_family family{"anonymous-quorum",
                               {"oracle:a-omega", "oracle:a-sigma", "a-sigma-to-h-sigma"}};
  require_reached(require_holds(family, 500), quorum_exits);
}

BOOST_AUTO_TEST_CASE(quorum_over_ap_when_all_but_one_crash) {
  const scenario_family family{
      "quorum", {"oracle:ap", "ap-to-hp", "hp-to-h-omega", "ap-to-h-sigma"}, true};
  require_reached(require_holds(family, 500), {"anonymous", "crash", "sub-round", "rec-value"});
}

BOOST_AUTO_TEST_CASE(quorum_over_omega_and_sigma) {
  for (const auto* reduction : {"sigma-to-h-sigma", "sigma-to-h-sigma-known"}) {
    const scenario_family family{"quorum",
                                 {"oracle:omega", "omega-to-h-omega", "oracle:sigma", reduction}};
    require_reached(require_holds(family, 500), {"unique", "est2-bottom", "crash"});
  }
}

BOOST_AUTO_TEST_CASE(the_published_schedule_disagrees_and_the_repair_agrees) {
  auto schedule = load_scenario(example_path("two-decisions"));
  const auto decisions = [&schedule](verdict expected) {
    recorder run;
    const auto judged = run_scenario(schedule, {.observers = {&run}});
    BOOST_TEST((judged.of("agreement").status == expected));
    // The fault is the algorithm's: the detectors keep to their classes.
    for (const auto& found : judged.findings)
      BOOST_TEST((found.property == "agreement" || found.status == verdict::holds));
    std::string decided(3, '-');
    for (const auto& [at, what] : run.of<events::decided>())
      decided.replace(at.process - 1, 1, what.decision.text.str());
    return decided;
  };
  BOOST_TEST(decisions(verdict::violated) == "vww");
  schedule.plan.settings.variant = paper_variant::repaired;
  BOOST_TEST(decisions(verdict::holds) == "vvv");
}

BOOST_AUTO_TEST_CASE(without_coord_the_published_anonymous_form_can_block) {
  std::size_t blocked = 0;
  for (std::uint64_t seed = 1; seed <= 500; ++seed) {
    auto drawn = random_scenario({"anonymous-quorum", {"oracle:a-omega", "oracle:h-sigma"}}, seed);
    drawn.plan.settings.variant = paper_variant::published;
    drawn.plan.until = 10s;
    blocked += run_scenario(drawn).of("termination").status == verdict::holds ? 0 : 1;
  }
  BOOST_TEST(blocked > 0U);
  BOOST_TEST_MESSAGE("blocked: " << blocked);
}

BOOST_AUTO_TEST_CASE(consensus_needs_the_link_layer) {
  const auto failures = [](std::string_view network, std::string_view property, bool reliable) {
    auto drawn = scenario_of("abc", "until = '5s'\n[algorithm]\ndetectors = 'oracle:h-omega'\n"
                                    "[[link]]\nmessage = 'DECIDE'\ndelay = '300ms'\n[network]\n" +
                                        std::string{network});
    drawn.plan.network.reliable = reliable;
    std::size_t count = 0;
    for (drawn.plan.seed = 1; drawn.plan.seed <= 500; ++drawn.plan.seed)
      count += run_scenario(drawn).of(property).status == verdict::holds ? 0 : 1;
    BOOST_TEST_MESSAGE(network << ": " << count);
    return count;
  };
  BOOST_TEST(failures("duplicate = 0.2", "agreement", false) > 0U);
  BOOST_TEST(failures("duplicate = 0.2", "agreement", true) == 0U);
  BOOST_TEST(failures("loss = 0.2", "termination", false) > 0U);
  BOOST_TEST(failures("loss = 0.2", "termination", true) == 0U);
}

BOOST_AUTO_TEST_SUITE_END()
