#include "staged_node.hpp"

BOOST_AUTO_TEST_SUITE(swap_proposer_test)

using voter_list = std::vector<voter_token>;

BOOST_FIXTURE_TEST_CASE(a_seat_goes_to_a_spare_once_a_majority_finds_it_failed, staged_voter) {
  link(4);
  unlink(3);
  pass(2s);
  BOOST_TEST(proposed<swap_entry>().empty());
  heartbeats[2].failed_seats = {3};
  pass(200ms);
  BOOST_TEST(proposed<swap_entry>().at(0).voters == (voter_list{1, 2, 4}));
}

BOOST_FIXTURE_TEST_CASE(a_spare_that_is_behind_is_passed_over_whatever_it_says, staged_voter) {
  link(4);
  decide({proposal_entry{{"k"}, {"v"}}});
  unlink(3);
  heartbeats[2].failed_seats = {3};
  pass(2s);
  BOOST_TEST(proposed<swap_entry>().empty());
  heartbeats[4].at = {batch};
  pass(200ms);
  BOOST_TEST(proposed<swap_entry>().size() == 1U);
}

BOOST_FIXTURE_TEST_CASE(a_leaving_voter_stays_until_its_successor_votes, staged_voter) {
  link(4);
  leave();
  hear(4, read_answer{0, batch});
  BOOST_TEST(proposed<swap_entry>().empty());
  pass(110ms);
  BOOST_TEST(proposed<swap_entry>().at(0).voters == (voter_list{4, 2, 3}));
  decide_own_parcel();
  sync({2, 3});
  BOOST_TEST(!has_left);
  link(4, [](node_state& said) { said.seated = true; });
  BOOST_TEST(has_left);
}

BOOST_FIXTURE_TEST_CASE(a_leaving_voter_keeps_its_seat_from_a_spare_that_stops_too, staged_voter) {
  link(4);
  leave();
  hear(4, read_answer{0, batch});
  pass(50ms);
  link(4, [](node_state& said) { said.stays_out = true, said.is_spare = false; });
  BOOST_TEST(has_left);
  BOOST_TEST(proposed<swap_entry>().empty());
}

BOOST_AUTO_TEST_SUITE_END()
