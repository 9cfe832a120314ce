#include "staged_node.hpp"

BOOST_AUTO_TEST_SUITE(seating_test)

BOOST_FIXTURE_TEST_CASE(a_voter_takes_up_its_seat_once_it_has_a_majority_and_has_saved_that,
                        staged_node) {
  pass(2s);
  BOOST_TEST(!status.voter);
  hold_syncs(true);
  link(2);
  BOOST_TEST(!status.voter);
  hold_syncs(false);
  BOOST_TEST(status.voter);
}

BOOST_FIXTURE_TEST_CASE(it_waits_while_a_peer_takes_another_node_for_its_token, staged_node) {
  link(2, [](node_state& said) { said.holders = {{1, 77}}; });
  BOOST_TEST(!status.voter);
  link(2);
  BOOST_TEST(status.voter);
}

BOOST_FIXTURE_TEST_CASE(a_copy_gives_way_to_the_original_that_votes, staged_node) {
  link(1);
  link(2);
  BOOST_TEST(!status.voter);
  BOOST_TEST(sent_to<node_state>(2).back().paxos.token != 1);
}

BOOST_FIXTURE_TEST_CASE(two_copies_that_have_both_voted_retire_their_token, staged_voter) {
  link(1);
  BOOST_TEST(!status.voter);
  BOOST_TEST(sent_to<node_state>(2).back().retired == 1);
}

BOOST_FIXTURE_TEST_CASE(a_node_of_another_cluster_is_no_majority, staged_node) {
  link(2, [](node_state& said) { said.paxos.fixed.voters = {2, 1, 9}; });
  BOOST_TEST(!status.voter);
  BOOST_TEST(status.rivals == std::vector<std::string>{"2"});
}

BOOST_FIXTURE_TEST_CASE(a_swap_takes_the_vote_away_at_once, staged_voter) {
  decide({swap_entry{0, {4, 2, 3}, 1, {"a"}}});
  BOOST_TEST(!status.voter);
}

BOOST_AUTO_TEST_SUITE_END()
