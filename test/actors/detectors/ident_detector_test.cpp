#include <homonym/testkit.hpp>

#include "support/common.hpp"

BOOST_AUTO_TEST_SUITE(ident_detector_test)

BOOST_AUTO_TEST_CASE(theorem_5_each_step_adds_what_it_heard_as_a_quorum_and_a_label) {
  const multiset before{"a", "a", "b"};
  const multiset after{"a"};
  testkit::process p{"a", {"ident"}};
  p.start();
  p.expect(msg::ident{{"a"}});
  p.receive(msg::ident{{"a"}}, 2);
  p.receive(msg::ident{{"b"}});
  p.expect_silence();
  for (int step = 0; step < 2; ++step) {
    p.end_step();
    p.expect(msg::ident{{"a"}});
    p.receive(msg::ident{{"a"}});
  }
  p.end_step();
  p.expect_output(h_sigma_output{{{before, before}, {after, after}}, label_set{{before, after}}});
}

BOOST_AUTO_TEST_SUITE_END()
