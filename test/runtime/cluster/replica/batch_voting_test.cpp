#include "staged_node.hpp"

BOOST_AUTO_TEST_SUITE(batch_voting_test)

/// The votes of Phase 1 that the node has sent to a peer since the last call.
std::vector<vote_frame> first_votes(staged_node& node, int peer) {
  auto all = node.sent_to<vote_frame>(peer);
  std::erase_if(
      all, [](const vote_frame& each) { return kind_of(each.sent.body) != message_kind::ph1; });
  return all;
}

struct voter_with_a_proposal : staged_voter {
  voter_with_a_proposal() {
    pass(200ms);
    hold_syncs(true);
    ask(request_kind::propose, "k");
  }
};

BOOST_FIXTURE_TEST_CASE(a_vote_leaves_only_after_its_sync, voter_with_a_proposal) {
  BOOST_TEST(first_votes(*this, 2).empty());
  hold_syncs(false);
  BOOST_TEST(first_votes(*this, 2).size() == 1U);
}

BOOST_FIXTURE_TEST_CASE(equal_votes_of_all_decide_and_a_repeat_is_no_further_vote,
                        voter_with_a_proposal) {
  hold_syncs(false);
  const auto vote = first_votes(*this, 2).at(0);
  hear(2, vote);
  hear(2, vote);
  link(4);
  hear(4, vote);
  BOOST_TEST(answers == "");
  hear(3, vote);
  BOOST_TEST(answers == "mine; ");
}

BOOST_FIXTURE_TEST_CASE(a_restarted_voter_repeats_the_very_same_vote, voter_with_a_proposal) {
  hold_syncs(false);
  const auto vote = first_votes(*this, 2).at(0);
  restart();
  link(2);
  ask(request_kind::propose, "other");
  pass(100ms);
  const auto again = first_votes(*this, 2);
  BOOST_REQUIRE(!again.empty());
  for (const auto& each : again)
    BOOST_TEST(to_wire(each) == to_wire(vote));
}

/// The detector counts all three as leaders, so each would wait for the COORDs of the others.
struct one_of_three_leaders : staged_voter {
  one_of_three_leaders() { answer_polls_for(400ms); }

  void answer_polls_for(duration length) {
    for (; length > 0ms; length -= 10ms) {
      for (const auto& frame : sent_to<detector_frame>(2))
        if (const auto* poll = std::get_if<msg::polling>(&frame.sent.body))
          for (const int peer : {2, 3})
            hear(peer,
                 detector_frame{false, {0, msg::p_reply{poll->round, poll->round, {"a"}, {"a"}}}});
      pass(10ms);
    }
    BOOST_REQUIRE(status.multiplicity == 3U);
  }
};

/// Another voter's parcel and COORD for the open batch.
void propose_as(staged_node& node, int peer) {
  const log_parcel packed{{node.batch + 1, peer}, {proposal_entry{{"k"}, {"theirs"}}}};
  node.hear(peer, packed);
  node.hear(peer, vote_frame{node.batch + 1, {0, msg::coord{{"a"}, 1, batch_of({&packed.id, 1})}}});
}

BOOST_FIXTURE_TEST_CASE(a_voter_with_nothing_of_its_own_votes_for_a_lone_proposer_at_once,
                        one_of_three_leaders) {
  propose_as(*this, 3);
  BOOST_TEST(first_votes(*this, 2).size() == 1U);
}

BOOST_AUTO_TEST_CASE(after_a_collision_voters_wait_for_some_batches_or_some_time) {
  for (const bool is_busy : {true, false}) {
    one_of_three_leaders node;
    const auto votes_at_once = [&node] {
      first_votes(node, 2);
      propose_as(node, 2);
      const bool has_voted = !first_votes(node, 2).empty();
      node.decide({});
      return has_voted;
    };
    propose_as(node, 2);
    propose_as(node, 3);
    const std::array<parcel_id, 2> both{{{node.batch + 1, 2}, {node.batch + 1, 3}}};
    node.hear(2, vote_frame{++node.batch, {0, msg::decide{batch_of(both)}}});
    for (int batch = 1; batch < (is_busy ? 64 : 2); ++batch)
      BOOST_REQUIRE(!votes_at_once());
    node.answer_polls_for(is_busy ? 0s : 2s);
    BOOST_TEST(votes_at_once());
  }
}

BOOST_FIXTURE_TEST_CASE(a_decision_waits_for_its_parcel_which_is_asked_for, staged_voter) {
  const log_parcel packed{{batch + 1, 3}, {proposal_entry{{"k"}, {"theirs"}}}};
  hear(2, vote_frame{batch + 1, {0, msg::decide{batch_of({&packed.id, 1})}}});
  pass(10ms);
  BOOST_TEST(sent_to<parcel_request>(2).size() == 1U);
  hear(2, packed);
  ask(request_kind::read, "k");
  BOOST_TEST(answers == "theirs; ");
}

BOOST_FIXTURE_TEST_CASE(a_malformed_frame_is_refused_and_the_node_goes_on, staged_voter) {
  BOOST_CHECK_THROW(hear(2, vote_frame{batch + 1, {0, msg::decide{{"no batch"}}}}), wire_error);
  BOOST_CHECK_THROW(hear(2, log_parcel{{batch + 1, 256}}), wire_error);
  BOOST_CHECK_THROW(hear(2, log_parcel{{batch + 1, 2}, {swap_entry{0, {}, 1}}}), wire_error);
  BOOST_CHECK_THROW(hear(2, log_parcel{{batch + 1, 2}, {resize_entry{0, 0, 1}}}), wire_error);
  decide({proposal_entry{{"k"}, {"theirs"}}});
  ask(request_kind::read, "k");
  BOOST_TEST(answers == "theirs; ");
}

BOOST_AUTO_TEST_SUITE_END()
