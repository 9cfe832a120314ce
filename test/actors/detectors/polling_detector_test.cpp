#include <homonym/internal/actors/detectors/polling_detector.hpp>
#include <homonym/testkit.hpp>

#include "support/common.hpp"

BOOST_AUTO_TEST_SUITE(polling_detector_test)

using msg::p_reply;
using msg::polling;

/// A process "a" that has sat through `rounds` rounds of 100 ms alone.
testkit::process poller(int rounds = 0, paper_variant variant = paper_variant::repaired) {
  testkit::process p{"a", {"polling"}, {.variant = variant}};
  p.start();
  p.expect(polling{1, {"a"}});
  p.advance(rounds * 100ms);
  p.ignore_broadcasts();
  return p;
}

BOOST_AUTO_TEST_CASE(theorem_4_each_reply_is_one_instance_of_its_identifier) {
  auto p = poller();
  p.receive(p_reply{1, 1, {"a"}, {"b"}}, 2);
  p.receive(p_reply{1, 1, {"a"}, {"a"}});
  p.receive(p_reply{1, 1, {"b"}, {"c"}});
  p.advance(100ms);
  p.expect_output(hp_output{{"a", "b", "b"}});
  p.expect(polling{2, {"a"}});
}

BOOST_AUTO_TEST_CASE(corollary_1_the_smallest_identifier_leads_and_nobody_may) {
  auto p = poller();
  p.receive(p_reply{1, 1, {"a"}, {"c"}});
  p.receive(p_reply{1, 1, {"a"}, {"b"}}, 2);
  p.advance(100ms);
  p.expect_output(h_omega_output{{{"b"}}, 2});
  p.advance(100ms);
  p.expect_output(h_omega_output{});
}

BOOST_AUTO_TEST_CASE(lemma_1_a_process_that_stops_answering_is_dropped) {
  auto p = poller();
  p.receive(p_reply{1, 1, {"a"}, {"b"}}, 2);
  p.advance(100ms);
  p.receive(p_reply{2, 2, {"a"}, {"b"}});
  p.advance(100ms);
  p.expect_output(hp_output{{"b"}});
}

BOOST_AUTO_TEST_CASE(lemma_2_each_round_of_an_identifier_is_answered_once) {
  auto p = poller(5);
  p.receive(polling{1, {"b"}}, 2);
  p.expect(p_reply{1, 1, {"b"}, {"a"}});
  p.receive(polling{4, {"b"}});
  p.expect(p_reply{2, 4, {"b"}, {"a"}});
  p.receive(polling{3, {"b"}});
  p.expect_silence();
}

BOOST_AUTO_TEST_CASE(lemma_2_as_published_every_late_reply_adds_one_unit) {
  auto p = poller(1, paper_variant::published);
  p.receive(p_reply{1, 1, {"a"}, {"b"}}, 3);
  p.advance(100ms);
  p.expect(polling{3, {"a"}});
  p.advance(399ms);
  p.expect_silence();
  p.advance(1ms);
  p.expect(polling{4, {"a"}});
}

BOOST_AUTO_TEST_CASE(lemma_2_late_replies_double_the_timeout_once) {
  auto p = poller(1);
  p.receive(p_reply{1, 1, {"a"}, {"b"}}, 3);
  p.advance(100ms);
  p.expect(polling{3, {"a"}});
  p.receive(p_reply{2, 2, {"a"}, {"b"}}); // Round 2 still had the old timeout.
  p.advance(199ms);
  p.expect_silence();
  p.advance(201ms);
  p.expect(polling{4, {"a"}});
  p.expect(polling{5, {"a"}});
}

BOOST_AUTO_TEST_CASE(lemma_2_a_reply_counts_as_late_however_late_it_is) {
  auto p = poller(500);
  p.receive(p_reply{7, 7, {"a"}, {"b"}});
  p.advance(299ms);
  p.expect(polling{502, {"a"}});
  p.expect_silence();
}

BOOST_AUTO_TEST_CASE(a_homonym_that_starts_again_at_round_1_slows_nobody) {
  auto p = poller(500);
  p.receive(p_reply{1, 1, {"a"}, {"a"}});
  p.advance(200ms);
  p.expect(polling{502, {"a"}});
  p.expect(polling{503, {"a"}});
}

BOOST_AUTO_TEST_CASE(it_skips_to_the_round_of_a_faster_homonym_without_slowing_down) {
  auto p = poller();
  p.receive(p_reply{9, 9, {"a"}, {"b"}});
  p.advance(100ms);
  p.expect(polling{9, {"a"}});
  p.receive(p_reply{8, 8, {"a"}, {"c"}});
  p.advance(200ms);
  p.expect(polling{10, {"a"}});
  p.expect(polling{11, {"a"}});
}

BOOST_AUTO_TEST_CASE(a_poll_from_far_behind_is_told_the_round_once) {
  auto p = poller(5);
  p.receive(polling{50, {"b"}});
  p.expect(p_reply{50, 50, {"b"}, {"a"}});
  p.receive(polling{1, {"b"}}, 3);
  p.expect(p_reply{51, 50, {"b"}, {"a"}});
  p.expect_silence();
}

BOOST_AUTO_TEST_CASE(being_told_the_round_vouches_for_nobody) {
  auto p = poller();
  p.receive(p_reply{51, 50, {"a"}, {"b"}});
  p.advance(200ms);
  p.expect(polling{51, {"a"}});
  BOOST_TEST(!p.output<hp_output>().has_value());
}

BOOST_AUTO_TEST_CASE(as_published_it_neither_skips_nor_tells) {
  auto p = poller(0, paper_variant::published);
  p.receive(polling{50, {"b"}});
  p.expect(p_reply{1, 50, {"b"}, {"a"}});
  p.receive(polling{1, {"b"}});
  p.receive(p_reply{9, 9, {"a"}, {"b"}});
  p.advance(100ms);
  p.expect(polling{2, {"a"}});
}

BOOST_AUTO_TEST_CASE(an_identifier_that_has_left_leaves_no_trace) {
  const polling_detector untouched{{"a"}, 100ms, paper_variant::repaired, true};
  auto detector = untouched;
  std::vector<effect> done;
  effects out{done, 0};
  detector.on(msg::polling{7, {"gone"}}, out);
  BOOST_TEST(!(detector == untouched));
  detector.on(departure{{"gone"}}, out);
  BOOST_TEST((detector == untouched));
}

BOOST_AUTO_TEST_SUITE_END()
