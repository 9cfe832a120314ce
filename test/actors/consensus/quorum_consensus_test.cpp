#include <homonym/testkit.hpp>

#include "support/common.hpp"

BOOST_AUTO_TEST_SUITE(quorum_consensus_test)

using msg::coord;
using msg::ph1;
using msg::ph2;

const identifier a{"a"};
const identifier b{"b"};
const value v{"v"};
const value w{"w"};
const label_set x{std::vector<label>{"x"}};
const label_set xy{std::vector<label>{"x", "y"}};
const h_quorum a_and_two_b{"x", {"a", "b", "b"}};

/// A lone leader that has proposed w.
testkit::process in_phase_1(paper_variant variant = paper_variant::repaired) {
  testkit::process p{"a", {"oracle:h-omega", "oracle:h-sigma", "quorum"}, {.variant = variant}};
  p.set_output(h_omega_output{a, 1});
  p.set_output(h_sigma_output{{a_and_two_b}, x});
  p.propose("w");
  p.expect(coord{a, 1, w});
  p.receive(coord{a, 1, w});
  p.expect(msg::ph0{1, w});
  p.expect(ph1{1, w, a, 1, x});
  return p;
}

testkit::process in_phase_2(paper_variant variant = paper_variant::repaired) {
  auto p = in_phase_1(variant);
  p.receive(ph1{1, w, a, 1, x});
  p.receive(ph1{1, v, b, 1, x}, 2);
  p.expect(ph2{1, bottom, a, 1, x});
  return p;
}

BOOST_AUTO_TEST_CASE(lemma_6_a_quorum_needs_the_identifiers_the_label_and_one_sub_round) {
  auto p = in_phase_1();
  p.receive(ph1{1, w, a, 1, x}, 3);
  p.receive(ph1{1, w, b, 1, x});
  p.receive(ph1{1, w, b, 1, {}});
  p.receive(ph1{1, w, b, 2, x});
  p.expect(ph1{1, w, a, 2, x});
  p.expect_silence();
  p.receive(ph1{1, w, b, 1, xy});
  p.expect(ph2{1, w, a, 1, x});
}

BOOST_AUTO_TEST_CASE(lemma_5_new_labels_open_a_sub_round) {
  auto p = in_phase_2();
  p.set_output(h_sigma_output{{a_and_two_b}, xy});
  p.expect(ph2{1, bottom, a, 2, xy});
  p.expect_silence();
}

BOOST_AUTO_TEST_CASE(lemma_5_it_votes_in_every_sub_round_that_others_have_reached) {
  auto p = in_phase_1();
  p.receive(ph1{1, v, b, 3, x});
  p.expect(ph1{1, w, a, 2, x});
  p.expect(ph1{1, w, a, 3, x});
  p.expect_silence();
}

BOOST_AUTO_TEST_CASE(lemma_5_a_new_quorum_is_tried_on_old_messages) {
  auto p = in_phase_1();
  p.receive(ph1{1, v, b, 1, xy});
  p.set_output(h_sigma_output{{a_and_two_b, {"y", {"b"}}}, x});
  p.expect(ph2{1, v, a, 1, x});
}

BOOST_AUTO_TEST_CASE(lemma_5_a_ph2_ends_phase_1) {
  auto p = in_phase_1();
  p.receive(ph2{1, v, b, 1, x});
  p.expect(ph2{1, v, a, 1, x});
}

BOOST_AUTO_TEST_CASE(theorem_7_a_unanimous_quorum_decides) {
  auto p = in_phase_2();
  p.receive(ph2{1, v, b, 1, x}, 2);
  p.receive(ph2{1, v, a, 1, x});
  p.expect(msg::decide{v});
  p.expect_decision("v");
}

BOOST_AUTO_TEST_CASE(theorem_7_a_value_beside_bottom_is_carried_into_the_next_round) {
  auto p = in_phase_2();
  p.receive(ph2{1, v, b, 1, x}, 2);
  p.receive(ph2{1, bottom, a, 1, x});
  p.expect(coord{a, 2, v});
}

BOOST_AUTO_TEST_CASE(leaving_on_a_coord_adopts_its_estimate_unless_as_published) {
  auto repaired = in_phase_2();
  repaired.receive(coord{b, 2, v});
  repaired.expect(coord{a, 2, v});
  auto published = in_phase_2(paper_variant::published);
  published.receive(coord{b, 2, v});
  published.expect(coord{a, 2, w});
}

BOOST_AUTO_TEST_CASE(with_a_omega_a_round_is_announced_but_nobody_waits_for_that) {
  testkit::process p{"a", {"oracle:a-omega", "oracle:h-sigma", "anonymous-quorum"}};
  p.set_output(a_omega_output{false});
  p.propose("w");
  p.expect(coord{a, 1, w});
  p.receive(coord{a, 1, v});
  p.expect_silence();
  p.set_output(a_omega_output{true});
  p.expect(msg::ph0{1, w});
  p.expect(ph1{1, w, a, 1, {}});
}

BOOST_AUTO_TEST_CASE(with_a_omega_as_published_there_is_no_coord) {
  testkit::process p{"a",
                     {"oracle:a-omega", "oracle:h-sigma", "anonymous-quorum"},
                     {.variant = paper_variant::published}};
  p.set_output(a_omega_output{true});
  p.propose("w");
  p.expect(msg::ph0{1, w});
}

BOOST_AUTO_TEST_SUITE_END()
