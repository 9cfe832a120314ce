#include "staged_node.hpp"

BOOST_AUTO_TEST_SUITE(lock_requests_test)

/// A client of another node holds the lock, with the fence 1.
struct voter_beside_a_holder : staged_voter {
  voter_beside_a_holder() { decide({lease_entry{claim_entry{7, {"job", 1, 9s}}}}); }
};

BOOST_FIXTURE_TEST_CASE(a_grant_and_a_renewal_are_answered_once_they_are_decided, staged_voter) {
  ask(lock_action::acquire);
  BOOST_TEST(answers == "");
  decide_own_parcel();
  ask(lock_action::renew, 1);
  BOOST_TEST(answers == "fence 1; ");
  decide_own_parcel();
  BOOST_TEST(answers == "fence 1; fence 1; ");
}

BOOST_FIXTURE_TEST_CASE(a_waiter_gets_the_slot_only_after_its_node_has_answered_the_call,
                        voter_beside_a_holder) {
  ask(lock_action::acquire);
  decide_own_parcel();
  decide({lease_entry{release_entry{7, 8}}});
  BOOST_TEST(answers == "");
  decide_own_parcel();
  BOOST_TEST(answers == "fence 3; ");
}

BOOST_FIXTURE_TEST_CASE(a_lease_expires_after_a_ninth_more_than_its_term, voter_beside_a_holder) {
  pass(9990ms);
  BOOST_TEST(proposed<lease_entry>().empty());
  pass(20ms);
  BOOST_TEST(std::holds_alternative<expiry_entry>(proposed<lease_entry>().at(0)));
}

BOOST_FIXTURE_TEST_CASE(a_revocation_refuses_renewals_and_leaves_the_term_as_it_was,
                        voter_beside_a_holder) {
  pass(5s);
  decide({lease_entry{revocation_entry{1}}});
  ask(lock_action::renew, 1);
  BOOST_TEST(mentions(answers, "has been revoked"));
  pass(4990ms);
  BOOST_TEST(proposed<lease_entry>().empty());
  pass(20ms);
  BOOST_TEST(proposed<lease_entry>().size() == 1U);
}

BOOST_FIXTURE_TEST_CASE(a_node_that_may_have_missed_a_grant_does_not_call_it_ended, staged_voter) {
  ask(lock_action::renew, 1);
  hear(2, read_answer{sent_to<read_question>(2).back().number, batch + 1});
  BOOST_TEST(answers == "");
  decide({lease_entry{claim_entry{7, {"job", 1, 9s}}}});
  decide_own_parcel();
  BOOST_TEST(answers == "fence 1; ");
}

BOOST_AUTO_TEST_SUITE_END()
