#include "staged_node.hpp"

BOOST_AUTO_TEST_SUITE(read_barrier_test)

const std::string undecided = "the key is undecided; ";

BOOST_FIXTURE_TEST_CASE(a_key_is_undecided_only_on_the_word_of_a_majority, staged_voter) {
  link(4);
  ask(request_kind::read, "k");
  const auto question = sent_to<read_question>(2).back().number;
  hear(4, read_answer{question, batch});
  BOOST_TEST(answers == "");
  hear(2, read_answer{question, batch});
  BOOST_TEST(answers == undecided);
}

BOOST_FIXTURE_TEST_CASE(an_answer_from_before_the_read_does_not_count, staged_voter) {
  ask(request_kind::read, "k");
  const auto first = sent_to<read_question>(2).back().number;
  ask(request_kind::read, "other");
  hear(2, read_answer{first, batch});
  BOOST_TEST(answers == undecided);
}

BOOST_FIXTURE_TEST_CASE(a_read_waits_for_the_batch_that_a_voter_has_voted_on, staged_voter) {
  ask(request_kind::read, "k");
  hear(2, read_answer{sent_to<read_question>(2).back().number, batch + 1});
  BOOST_TEST(answers == "");
  decide({proposal_entry{{"k"}, {"theirs"}}});
  BOOST_TEST(answers == "theirs; ");
}

BOOST_FIXTURE_TEST_CASE(the_answer_of_a_voter_that_was_replaced_does_not_count, staged_voter) {
  ask(request_kind::read, "k");
  hear(3, read_answer{sent_to<read_question>(3).back().number, batch + 1});
  decide({swap_entry{0, {1, 2, 4}, 3, {"a"}}});
  BOOST_TEST(answers == "");
}

BOOST_AUTO_TEST_SUITE_END()
