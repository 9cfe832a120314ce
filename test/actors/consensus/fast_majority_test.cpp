#include <homonym/testkit.hpp>

#include "support/common.hpp"

BOOST_AUTO_TEST_SUITE(fast_majority_test)

using msg::coord;
using msg::ph0;
using msg::ph1;
using msg::ph2;

const identifier a{"a"};
const identifier b{"b"};
const value v{"v"};
const value w{"w"};
const value x{"x"};

/// One of three, which has proposed x. A leader's first wait is just over 10 ms.
testkit::process proposer(const h_omega_output& leader) {
  testkit::process p{"a",
                     {"oracle:h-omega", "fast-majority"},
                     {.period = 160ms, .alpha = 2, .membership = {"a", "a", "b"}}};
  p.set_output(leader);
  p.propose("x");
  p.expect(coord{a, 1, x});
  return p;
}

void fail_round(testkit::process& p, round_number round) {
  p.receive(ph0{round, x});
  p.receive(ph1{round, x});
  p.receive(ph1{round, value{"y"}});
  p.ignore_broadcasts();
  p.receive(ph2{round, bottom}, 2);
  p.expect(coord{a, round + 1, x});
}

BOOST_AUTO_TEST_CASE(equal_votes_from_all_decide_and_from_a_majority_do_not) {
  auto p = proposer({b, 1});
  p.receive(ph0{1, v});
  p.ignore_broadcasts();
  p.receive(ph1{1, v}, 2);
  p.expect(ph2{1, v});
  p.expect_silence();
  p.receive(ph1{1, v});
  p.expect_decision("v");
}

BOOST_AUTO_TEST_CASE(one_other_vote_leaves_it_to_phase_2) {
  auto p = proposer({b, 1});
  p.receive(ph0{1, v});
  p.receive(ph1{1, v}, 2);
  p.ignore_broadcasts();
  p.receive(ph1{1, w});
  p.expect_silence();
  p.receive(ph2{1, v}, 2);
  p.expect_decision("v");
}

BOOST_AUTO_TEST_CASE(a_leader_stops_waiting_for_a_homonym_and_takes_every_estimate) {
  auto p = proposer({a, 2});
  p.receive(coord{a, 1, x});
  p.receive(coord{b, 1, w});
  p.advance(10ms);
  p.expect_silence();
  p.advance(1ms);
  p.expect(ph0{1, w});
  p.expect(ph1{1, w});
}

BOOST_AUTO_TEST_CASE(the_timer_of_an_earlier_round_cuts_nothing_short) {
  auto p = proposer({b, 1});
  fail_round(p, 1);
  p.advance(40ms);
  p.expect_silence();
  p.advance(1ms);
  p.expect(ph0{2, x});
}

BOOST_AUTO_TEST_CASE(a_split_vote_is_learnt_from_unless_phase_2_shows_a_value) {
  for (const auto& [other_ph2, next] : {std::pair{estimate{}, v}, std::pair{estimate{w}, w}}) {
    auto p = proposer({b, 1});
    p.receive(ph0{1, x});
    p.receive(ph1{1, w});
    p.receive(ph1{1, v});
    p.ignore_broadcasts();
    p.receive(ph2{1, bottom});
    p.receive(ph2{1, other_ph2});
    p.expect(coord{a, 2, next});
  }
}

BOOST_AUTO_TEST_CASE(from_the_third_round_on_nobody_leads) {
  auto p = proposer({b, 1});
  fail_round(p, 1);
  fail_round(p, 2);
  p.receive(ph0{3, x});
  p.receive(coord{a, 3, x}, 2);
  p.expect_silence();
  p.receive(coord{b, 3, w});
  p.expect(ph0{3, w});
}

BOOST_AUTO_TEST_SUITE_END()
