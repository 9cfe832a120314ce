#include <homonym/testkit.hpp>

#include "support/common.hpp"

BOOST_AUTO_TEST_SUITE(majority_consensus_test)

using msg::coord;
using msg::ph0;
using msg::ph1;
using msg::ph2;

const identifier a{"a"};
const identifier b{"b"};
const value v{"v"};
const value w{"w"};
const value x{"x"};

/// One of five, which has proposed x.
testkit::process proposer(const h_omega_output& leader) {
  testkit::process p{"a", {"oracle:h-omega", "majority"}, {.alpha = 3}};
  p.set_output(leader);
  p.propose("x");
  p.expect(coord{a, 1, x});
  return p;
}

testkit::process in_phase_1() {
  auto p = proposer({b, 1});
  p.receive(ph0{1, x});
  p.expect(ph0{1, x});
  p.expect(ph1{1, x});
  return p;
}

testkit::process in_phase_2() {
  auto p = in_phase_1();
  p.receive(ph1{1, v}, 3);
  p.expect(ph2{1, v});
  return p;
}

BOOST_AUTO_TEST_CASE(lemma_4_leaders_wait_for_each_other_and_take_the_smallest) {
  auto p = proposer({a, 3});
  p.receive(coord{a, 1, w}, 2);
  p.receive(coord{b, 1, {"aardvark"}});
  p.expect_silence();
  p.receive(coord{a, 1, x});
  p.expect(ph0{1, w});
  p.expect(ph1{1, w});
}

BOOST_AUTO_TEST_CASE(lemma_3_a_falling_multiplicity_ends_the_wait) {
  auto p = proposer({a, 3});
  p.receive(coord{a, 1, x}, 2);
  p.expect_silence();
  p.set_output(h_omega_output{a, 1});
  p.expect(ph0{1, x});
}

BOOST_AUTO_TEST_CASE(lemma_3_losing_the_lead_ends_the_wait) {
  auto p = proposer({a, 3});
  p.receive(ph0{1, w});
  p.expect_silence();
  p.set_output(h_omega_output{b, 1});
  p.expect(ph0{1, w});
}

BOOST_AUTO_TEST_CASE(nothing_moves_before_there_is_a_leader) {
  auto p = proposer({});
  p.receive(coord{a, 1, x});
  p.expect_silence();
  p.set_output(h_omega_output{a, 2});
  p.expect_silence();
}

BOOST_AUTO_TEST_CASE(a_follower_that_becomes_leader_stops_waiting_for_ph0) {
  auto p = proposer({b, 1});
  p.expect_silence();
  p.set_output(h_omega_output{a, 1});
  p.expect(ph0{1, x});
}

BOOST_AUTO_TEST_CASE(theorem_6_a_split_vote_gives_bottom) {
  auto p = in_phase_1();
  p.receive(ph1{1, v}, 2);
  p.expect_silence();
  p.receive(ph1{1, w});
  p.expect(ph2{1, bottom});
}

BOOST_AUTO_TEST_CASE(theorem_6_a_unanimous_majority_decides) {
  auto p = in_phase_2();
  p.receive(ph2{1, v}, 2);
  p.expect_silence();
  p.receive(ph2{1, v});
  p.expect(msg::decide{v});
  p.expect_decision("v");
}

BOOST_AUTO_TEST_CASE(theorem_6_a_value_beside_bottom_is_carried_into_the_next_round) {
  auto p = in_phase_2();
  p.receive(ph2{1, bottom}, 2);
  p.receive(ph2{1, v});
  p.expect(coord{a, 2, v});
}

BOOST_AUTO_TEST_CASE(bottom_alone_keeps_the_estimate_and_early_messages_are_kept) {
  auto p = in_phase_2();
  p.receive(ph0{2, w});
  p.receive(ph1{2, w}, 4);
  p.receive(ph2{1, bottom}, 3);
  p.expect(coord{a, 2, x});
  p.expect(ph0{2, w});
  p.expect(ph1{2, w});
  p.expect(ph2{2, w});
}

BOOST_AUTO_TEST_CASE(task_2_relays_a_decision_once_and_then_is_silent) {
  auto p = in_phase_1();
  p.receive(msg::decide{w}, 2);
  p.receive(ph1{1, v}, 3);
  p.expect(msg::decide{w});
  p.expect_silence();
  p.expect_decision("w");
}

BOOST_AUTO_TEST_CASE(a_process_that_first_hears_of_a_key_joins_with_the_value_it_heard) {
  auto p = in_phase_2();
  const decision_key other{"other"};
  p.receive(ph0{1, w, other});
  p.expect(coord{a, 1, w, other});
  p.expect(ph0{1, w, other});
  p.expect(ph1{.round = 1, .est = w, .key = other});
  p.receive(ph2{1, v}, 3);
  p.expect(msg::decide{v});
  p.expect_silence();
}

BOOST_AUTO_TEST_SUITE_END()
