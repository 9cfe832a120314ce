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

BOOST_FIXTURE_TEST_CASE(a_single_try_that_gets_no_answer_says_how_long_it_took, staged_voter) {
  ask(lock_action::acquire, 0, {}, 0s);
  pass(lock_limits::time_for_one_try + node_tick);
  BOOST_TEST(mentions(answers, "no answer within 1s;"));
}

/// This node's client waits behind a holder whose lease lasts for a day.
struct voter_with_a_waiter : staged_voter {
  voter_with_a_waiter() {
    decide({lease_entry{claim_entry{7, {"job", 1, 24h}}}});
    ask(lock_action::acquire, 0, {.request = "token"}, 1min);
    own_claim = std::get<claim_entry>(proposed<lease_entry>().at(0)).id;
    decide_own_parcel();
  }

  waiter_vouch vouch() {
    pass(node_tick);
    return sent_to<heartbeat>(2).back().waiters.value();
  }

  lease_stamp own_claim = 0;
};

BOOST_FIXTURE_TEST_CASE(a_waiter_costs_the_log_nothing_even_from_one_request_to_the_next,
                        voter_with_a_waiter) {
  pass(1min + 100ms);
  BOOST_TEST(!answers.empty());
  ask(lock_action::acquire, 0, {.request = "token"});
  pass(1min);
  BOOST_TEST(proposed<lease_entry>().empty());
  BOOST_TEST((vouch().first <= own_claim && own_claim <= vouch().last));
  decide({lease_entry{release_entry{7, 8}}});
  decide_own_parcel();
  BOOST_TEST(mentions(answers, "fence 3"));
}

BOOST_FIXTURE_TEST_CASE(a_claim_that_no_repeat_adopts_is_withdrawn, voter_with_a_waiter) {
  pass(1min + 600ms);
  BOOST_TEST(std::get<release_entry>(proposed<lease_entry>().at(0)).id == own_claim);
}

BOOST_FIXTURE_TEST_CASE(a_waiter_is_renewed_in_the_log_for_a_peer_that_reads_no_vouches,
                        staged_voter) {
  outdated = 3;
  decide({lease_entry{claim_entry{7, {"job", 1, 24h}}}});
  ask(lock_action::acquire);
  decide_own_parcel();
  pass(2s);
  BOOST_TEST(std::holds_alternative<renewal_entry>(proposed<lease_entry>().at(0)));
  BOOST_TEST(!sent_to<heartbeat>(3).back().waiters);
}

BOOST_FIXTURE_TEST_CASE(a_node_that_has_missed_a_call_asks_for_more_time, voter_with_a_waiter) {
  BOOST_TEST((vouch().time_to_answer == 1s));
  decide({lease_entry{release_entry{7, 8}}});
  decide({lease_entry{expiry_entry{own_claim, batch}}});
  BOOST_TEST((vouch().time_to_answer == 2s));
}

BOOST_FIXTURE_TEST_CASE(a_voter_whose_disk_hangs_vouches_for_nobody, voter_with_a_waiter) {
  hold_syncs(true);
  ask(request_kind::propose, "key");
  pass(20s);
  BOOST_TEST(!sent_to<heartbeat>(2).back().waiters);
}

BOOST_FIXTURE_TEST_CASE(the_waiter_beyond_the_limit_is_told_so, staged_voter) {
  decide({lease_entry{claim_entry{7, {"job", 1, 24h}}}});
  for (std::size_t each = 0; each <= lock_limits::waiters; ++each)
    ask(lock_action::acquire);
  for (int batches = 0; batches < 100 && answers.empty(); ++batches) {
    pass(10ms);
    decide_own_parcel();
  }
  BOOST_TEST(answers == "15000 clients are waiting for slots at this node, which is the limit; ");
}

/// Voter 3 has a waiter, and vouches for it.
struct voter_beside_a_waiter : staged_voter {
  voter_beside_a_waiter() {
    decide({lease_entry{claim_entry{7, {"job", 1, 24h}}},
            lease_entry{claim_entry{9, {"job", 1, 1s}}}});
    heartbeats[3].waiters = {8, 9, 4s};
  }

  bool expires_within(duration length) {
    pass(length);
    const auto entries = proposed<lease_entry>();
    return !entries.empty() && std::get<expiry_entry>(entries.front()).id == 9;
  }
};

BOOST_FIXTURE_TEST_CASE(a_waiter_expires_once_its_node_is_silent, voter_beside_a_waiter) {
  BOOST_TEST(!expires_within(1min));
  heartbeats.erase(3);
  BOOST_TEST(!expires_within(4500ms));
  BOOST_TEST(expires_within(1s));
}

BOOST_FIXTURE_TEST_CASE(a_voter_that_was_cut_off_turns_no_waiter_out, voter_beside_a_waiter) {
  const auto usual = std::exchange(heartbeats, {});
  BOOST_TEST(!expires_within(1min));
  heartbeats = usual;
  BOOST_TEST(!expires_within(1min));
}

BOOST_FIXTURE_TEST_CASE(a_slot_is_kept_for_as_long_as_a_slow_node_asks, voter_beside_a_waiter) {
  decide({lease_entry{release_entry{7, 8}}});
  BOOST_TEST(!expires_within(3900ms));
  BOOST_TEST(expires_within(200ms));
}

BOOST_AUTO_TEST_SUITE_END()
