#define BOOST_TEST_MODULE actor_test
#include <homonym/testkit.hpp>
using namespace homonym;
using namespace std::chrono_literals;

BOOST_AUTO_TEST_CASE(two_replies_from_homonyms_count_twice) {
  testkit::process p{"a", {"polling"}};
  p.start();
  p.expect(msg::polling{1, {"a"}});
  p.receive(msg::p_reply{1, 1, {"a"}, {"b"}}, 2);
  p.advance(100ms);
  p.expect_output(hp_output{{"b", "b"}});
}

BOOST_AUTO_TEST_CASE(a_decision_outlives_the_leader) {
  testkit::group g{{"a", "b", "b"}, {"oracle:h-omega", "majority"}};
  g.set_output(h_omega_output{identifier{"a"}, 1});
  g[1].propose("blue");
  g.deliver<msg::coord>(1, 1);
  g.drop<msg::ph0>(1, 2);
  g.hold<msg::ph1>(1, 3);
  g.crash(1);
  g.deliver_all();
  g[2].expect_decision("blue");
  g[3].expect_decision("blue");
}
