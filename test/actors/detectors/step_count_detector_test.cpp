#include <homonym/testkit.hpp>

#include "support/common.hpp"

BOOST_AUTO_TEST_SUITE(step_count_detector_test)

BOOST_AUTO_TEST_CASE(it_has_no_output_before_a_step_and_counts_each_step_afresh) {
  testkit::process p{"a", {"step-count"}};
  p.start();
  p.expect(msg::alive{{"a"}});
  p.receive(msg::alive{{"a"}}, 3);
  BOOST_TEST(!p.output<ap_output>().has_value());
  p.end_step();
  p.expect_output(ap_output{3});
  p.expect(msg::alive{{"a"}});
  p.receive(msg::alive{{"a"}}, 2);
  p.end_step();
  p.expect_output(ap_output{2});
}

BOOST_AUTO_TEST_SUITE_END()
