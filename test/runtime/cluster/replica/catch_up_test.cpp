#include "staged_node.hpp"

BOOST_AUTO_TEST_SUITE(catch_up_test)

struct staged_spare : staged_node {
  staged_spare() : staged_node(4) {
    heartbeats[2] = heartbeats[3] = {.at = {9, 2}};
    link(2);
    link(3);
  }

  bool offers_itself() {
    return std::ranges::any_of(sent_to<node_state>(3), &node_state::is_spare);
  }

  const ledger_page first{0, {{1, {"a"}, {"one"}}}};
  const ledger_page last{1, {{2, {"b"}, {"two"}}}, ledger_head{9, 2}};
};

BOOST_FIXTURE_TEST_CASE(a_node_copies_page_by_page_and_is_a_spare_only_after_the_last,
                        staged_spare) {
  BOOST_TEST(sent_to<page_request>(2).at(0).at.revision == 0);
  hear(2, first);
  BOOST_TEST(sent_to<page_request>(2).at(0).at.revision == 1);
  BOOST_TEST(!offers_itself());
  hear(2, last);
  pass(10ms);
  BOOST_TEST(offers_itself());
}

BOOST_FIXTURE_TEST_CASE(a_page_that_would_leave_a_gap_is_ignored, staged_spare) {
  hear(2, last);
  pass(200ms);
  BOOST_TEST(status.decisions == 0U);
}

BOOST_FIXTURE_TEST_CASE(it_turns_to_another_peer_if_no_page_comes, staged_spare) {
  pass(1s);
  BOOST_TEST(!sent_to<page_request>(2).empty());
  BOOST_TEST(!sent_to<page_request>(3).empty());
}

BOOST_FIXTURE_TEST_CASE(a_page_that_contradicts_the_ledger_costs_only_its_link, staged_spare) {
  hear(2, first);
  hear(2, last);
  BOOST_CHECK_THROW(hear(2, ledger_page{2, {{3, {"a"}, {"another"}}}}), wire_error);
  BOOST_CHECK_THROW(hear(2, ledger_page{2, {}, ledger_head{10, 1}}), wire_error);
  ask(request_kind::read, "a");
  BOOST_TEST(answers == "one; ");
}

BOOST_FIXTURE_TEST_CASE(a_request_for_a_page_is_answered_when_there_is_news, staged_voter) {
  link(4);
  hear(4, page_request{{batch, 0}});
  BOOST_TEST(sent_to<ledger_page>(4).empty());
  decide({proposal_entry{{"k"}, {"v"}}});
  BOOST_TEST(sent_to<ledger_page>(4).at(0).head.value().batch == batch);
}

BOOST_AUTO_TEST_SUITE_END()
