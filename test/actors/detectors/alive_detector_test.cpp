#include <homonym/testkit.hpp>

#include "support/common.hpp"

BOOST_AUTO_TEST_SUITE(alive_detector_test)

BOOST_AUTO_TEST_CASE(lemma_7_the_silent_sink_to_the_end) {
  testkit::process p{"a", {"alive"}};
  p.start();
  p.expect(msg::alive{{"a"}});
  for (const auto* id : {"a", "b", "c", "a", "c"})
    p.receive(msg::alive{{id}});
  p.advance(100ms);
  p.expect(msg::alive{{"a"}});
  p.expect_output(xi_output{{{"c"}, {"a"}, {"b"}}});
}

BOOST_AUTO_TEST_SUITE_END()
