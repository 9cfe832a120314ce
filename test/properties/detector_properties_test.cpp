#include "properties/random_scenario.hpp"

BOOST_AUTO_TEST_SUITE(detector_properties_test)

void holds_with_crashes(std::vector<std::string> detectors) {
  require_reached(require_holds({"none", std::move(detectors)}, 1500), {"crash"}, 300);
}

BOOST_AUTO_TEST_CASE(every_oracle_keeps_to_its_class) {
  for (const auto& entry : catalog())
    if (entry.role == algorithm_role::oracle)
      holds_with_crashes({std::string{entry.name}});
}

BOOST_AUTO_TEST_CASE(theorem_4_polling) {
  holds_with_crashes({"polling"});
}

BOOST_AUTO_TEST_CASE(theorem_5_ident) {
  holds_with_crashes({"ident"});
}

BOOST_AUTO_TEST_CASE(lemma_7_alive) {
  holds_with_crashes({"alive"});
}

BOOST_AUTO_TEST_CASE(hp_to_h_omega) {
  holds_with_crashes({"oracle:hp", "hp-to-h-omega"});
}

BOOST_AUTO_TEST_CASE(omega_to_h_omega_and_back) {
  holds_with_crashes({"oracle:omega", "omega-to-h-omega"});
  holds_with_crashes({"oracle:h-omega", "h-omega-to-omega"});
}

BOOST_AUTO_TEST_CASE(omega_to_a_omega_and_back) {
  holds_with_crashes({"oracle:omega", "omega-to-a-omega"});
  holds_with_crashes({"oracle:a-omega", "a-omega-to-omega"});
}

BOOST_AUTO_TEST_CASE(theorem_8_sigma_to_h_sigma) {
  holds_with_crashes({"oracle:sigma", "sigma-to-h-sigma-known"});
  holds_with_crashes({"oracle:sigma", "sigma-to-h-sigma"});
}

BOOST_AUTO_TEST_CASE(theorem_9_h_sigma_to_sigma) {
  holds_with_crashes({"oracle:h-sigma", "alive", "h-sigma-to-sigma"});
  holds_with_crashes({"oracle:h-sigma", "oracle:xi", "h-sigma-to-sigma"});
}

BOOST_AUTO_TEST_CASE(theorem_1_round_trip) {
  holds_with_crashes({"oracle:sigma", "sigma-to-h-sigma", "alive", "h-sigma-to-sigma"});
}

BOOST_AUTO_TEST_CASE(theorem_1_sigma_and_a_sigma) {
  holds_with_crashes({"oracle:sigma", "sigma-to-a-sigma"});
  holds_with_crashes({"oracle:a-sigma", "alive", "a-sigma-to-sigma"});
}

BOOST_AUTO_TEST_CASE(ap_under_synchrony) {
  holds_with_crashes({"step-count"});
}

BOOST_AUTO_TEST_CASE(theorem_2_a_sigma_to_h_sigma) {
  holds_with_crashes({"oracle:a-sigma", "a-sigma-to-h-sigma"});
}

BOOST_AUTO_TEST_CASE(theorem_3_ap_to_hp_and_h_sigma) {
  holds_with_crashes({"oracle:ap", "ap-to-hp"});
  holds_with_crashes({"oracle:ap", "ap-to-h-sigma"});
}

BOOST_AUTO_TEST_CASE(the_round_trip_takes_64_processes) {
  // Spelt out, each process would hold 2^63 labels.
  const auto wide =
      scenario_of("abcdefghijklmnopqrstuvwxyzABCDEFGHIJKLMNOPQRSTUVWXYZ0123456789+-",
                  "[algorithm]\nconsensus = 'none'\n"
                  "detectors = ['oracle:sigma', 'sigma-to-h-sigma', 'alive', 'h-sigma-to-sigma']\n"
                  "[[fault]]\nkind = 'crash'\nprocess = '1-20'\nat = '150ms'");
  BOOST_TEST(wide.plan.processes.size() == 64U);
  BOOST_TEST(complaints(run_scenario(wide)) == "");
}

BOOST_AUTO_TEST_SUITE_END()
