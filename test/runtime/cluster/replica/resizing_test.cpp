#include "staged_node.hpp"

BOOST_AUTO_TEST_SUITE(resizing_test)

using voter_list = std::vector<voter_token>;

struct voter_that_may_shrink : staged_node {
  explicit voter_that_may_shrink(std::size_t min_size = 1) : staged_node(1, min_size) {
    link(2);
    link(3);
  }
};

BOOST_FIXTURE_TEST_CASE(a_seat_is_added_only_for_a_spare_with_the_ledger_on_disk, staged_voter) {
  link(4);
  decide({resize_entry{0, 5, 1}});
  sync({2, 3});
  heartbeats[4].at = {batch};
  pass(1s);
  BOOST_TEST(proposed<swap_entry>().empty());
  sync({4});
  BOOST_TEST(proposed<swap_entry>().at(0).voters == (voter_list{1, 2, 3, 4}));
}

BOOST_FIXTURE_TEST_CASE(no_seat_is_added_beside_a_failed_one, staged_voter) {
  link(4);
  decide({resize_entry{0, 5, 1}});
  unlink(3);
  sync({2, 4});
  pass(400ms);
  BOOST_TEST(proposed<swap_entry>().empty());
  BOOST_TEST(status.resize_waits_for == "every seat to have a live voter (2 of 3 have)");
}

BOOST_FIXTURE_TEST_CASE(a_resize_removes_the_voter_that_froze_before_it, staged_voter) {
  heartbeats.erase(2);
  decide({resize_entry{0, 2, 1}});
  sync({3});
  BOOST_TEST(proposed<swap_entry>().empty());
  pass(600ms);
  BOOST_TEST(proposed<swap_entry>().at(0).voters == (voter_list{1, 3}));
}

BOOST_FIXTURE_TEST_CASE(a_resize_is_answered_by_its_own_entry_alone, staged_voter) {
  resize(5);
  BOOST_TEST(proposed<resize_entry>().at(0).resizes_before == 0U);
  decide({resize_entry{0, 5, 1}});
  decide_own_parcel();
  BOOST_TEST(answers == "");
  BOOST_TEST(proposed<resize_entry>().at(0).resizes_before == 1U);
  decide_own_parcel();
  BOOST_TEST(answers == "size 5; ");
}

BOOST_FIXTURE_TEST_CASE(a_read_needs_a_majority_of_the_seats_of_now, staged_voter) {
  link(4, [](node_state& said) { said.seated = true; });
  decide({swap_entry{0, {1, 2, 3, 4}, 4}});
  ask(request_kind::read, "k");
  hear(2, read_answer{1, batch});
  BOOST_TEST(answers == "");
  hear(4, read_answer{1, batch});
  BOOST_TEST(answers == "the key is undecided; ");
}

BOOST_FIXTURE_TEST_CASE(a_leaver_removes_the_failed_seat_and_then_its_own, voter_that_may_shrink) {
  unlink(3);
  leave();
  hear(2, read_answer{0, batch});
  BOOST_TEST(proposed<swap_entry>().at(0).voters == (voter_list{1, 2}));
  decide_own_parcel();
  sync({2});
  BOOST_TEST(proposed<swap_entry>().at(0).voters == (voter_list{2}));

  decide_own_parcel();
  heartbeats[2].at = {batch};
  pass(1s);
  BOOST_TEST(!has_left);
  sync({2});
  BOOST_TEST(has_left);
}

BOOST_FIXTURE_TEST_CASE(a_leaver_is_patient_with_a_linked_voter_that_is_silent,
                        voter_that_may_shrink) {
  heartbeats.erase(3);
  leave();
  hear(2, read_answer{0, batch});
  pass(3400ms);
  BOOST_TEST(proposed<swap_entry>().empty());
  BOOST_TEST(!has_left);
  pass(400ms);
  BOOST_TEST(proposed<swap_entry>().at(0).voters == (voter_list{1, 2}));
}

BOOST_AUTO_TEST_CASE(a_leaver_that_cannot_leave_a_majority_behind_removes_nothing) {
  voter_that_may_shrink node{2};
  node.unlink(3);
  node.leave();
  BOOST_TEST(node.has_left);
  BOOST_TEST(node.proposed<swap_entry>().empty());
}

BOOST_FIXTURE_TEST_CASE(a_crash_alone_removes_nothing, voter_that_may_shrink) {
  unlink(3);
  heartbeats[2].failed_seats = {3};
  pass(10s);
  BOOST_TEST(proposed<swap_entry>().empty());
}

BOOST_FIXTURE_TEST_CASE(a_leaver_waits_only_so_long_for_a_spare_to_catch_up,
                        voter_that_may_shrink) {
  link(4, [](node_state& said) { said.is_spare = false; });
  leave();
  for (const int peer : {2, 3, 4})
    hear(peer, read_answer{0, batch});
  pass(1200ms);
  BOOST_TEST(proposed<swap_entry>().empty());
  pass(200ms);
  BOOST_TEST(proposed<swap_entry>().at(0).voters == (voter_list{3, 2}));
}

BOOST_AUTO_TEST_SUITE_END()
