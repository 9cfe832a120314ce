#include <homonym/testkit.hpp>

#include "support/common.hpp"

struct undecided_detector {
  undecided_detector() {
    p.propose("v");
    p.expect_silence();
  }

  testkit::process p{"a", {"oracle:either-omega", "oracle:h-sigma", "either-quorum"}};
};

BOOST_FIXTURE_TEST_SUITE(either_consensus_test, undecided_detector)

BOOST_AUTO_TEST_CASE(as_a_omega_a_leader_waits_for_nobody) {
  p.set_output(as_either(a_omega_output{true}));
  p.expect(msg::coord{{"a"}, 1, {"v"}});
  p.expect(msg::ph0{1, {"v"}});
}

BOOST_AUTO_TEST_CASE(as_h_omega_leaders_coordinate_and_what_came_early_counts) {
  p.receive(msg::coord{{"a"}, 1, {"u"}});
  p.expect_silence();
  p.set_output(as_either(h_omega_output{identifier{"a"}, 2}));
  p.expect(msg::coord{{"a"}, 1, {"v"}});
  p.expect_silence();
  p.receive(msg::coord{{"a"}, 1, {"v"}});
  p.expect(msg::ph0{1, {"u"}});
}

BOOST_AUTO_TEST_CASE(a_decision_is_taken_once_even_before_the_detector_has_chosen) {
  p.receive(msg::decide{{"w"}});
  p.expect(msg::decide{{"w"}});
  p.set_output(as_either(a_omega_output{true}));
  p.expect_silence();
  BOOST_TEST(p.decisions().size() == 1U);
}

BOOST_AUTO_TEST_SUITE_END()
