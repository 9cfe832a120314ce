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
    pass(100ms); // It gives up waiting for the leaders.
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
