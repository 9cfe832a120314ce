#include <set>

#include <homonym/internal/actors/link/link_endpoint.hpp>
#include <homonym/internal/actors/link/memory_store.hpp>
#include <homonym/internal/actors/link/repeat_filter.hpp>
#include <homonym/internal/actors/random_source.hpp>

#include "support/common.hpp"

BOOST_AUTO_TEST_SUITE(link_endpoint_test)

/// An endpoint with its disk, and a process that only relays decisions.
struct end {
  explicit end(link_token token, bool catches_up = false) : self(token), link(disk, catches_up) {}

  void say(message body) {
    link.send(std::move(body), out);
    link.sync(out);
  }

  void hear(const end& from, const std::vector<outgoing>& packets) {
    for (const auto& each : packets) {
      if (!link.receive(self, from.self, from.self, each.sent, out))
        continue;
      received.push_back(std::get<numbered_message>(each.sent).body);
      if (kind_of(received.back()) == message_kind::decide)
        link.send(received.back(), out);
    }
  }

  void hear(end& from) { hear(from, std::exchange(from.out, {})); }

  link_token self;
  memory_store disk{true};
  link_endpoint link;
  std::vector<outgoing> out;
  std::vector<message> received;
};

const message a_vote = msg::ph1{1, {"v"}};

BOOST_AUTO_TEST_CASE(votes_arrive_exactly_once_under_heavy_loss_repeats_and_reordering) {
  constexpr round_number votes = 200;
  random_source random{1};
  const auto carry = [&random](end& from, end& to) {
    std::vector<outgoing> wire;
    for (const auto& each : std::exchange(from.out, {}))
      if (!random.chance(0.7))
        wire.insert(wire.end(), random.between(1, 3), each);
    random.shuffle(wire);
    to.hear(from, wire);
  };
  end sender{1};
  end receiver{2};
  for (round_number round = 1; round <= votes; ++round)
    sender.say(msg::ph1{round, {"v"}});
  for (int tick = 0; tick < 1000; ++tick) {
    carry(sender, receiver);
    receiver.link.tick(receiver.out);
    carry(receiver, sender);
  }
  std::set<round_number> rounds;
  for (const auto& each : receiver.received)
    rounds.insert(round_of(each).value());
  BOOST_TEST(rounds.size() == votes);
  BOOST_TEST(receiver.received.size() == votes);
}

BOOST_AUTO_TEST_CASE(equal_votes_from_homonyms_are_two_votes) {
  end receiver{3};
  for (const link_token token : {1U, 2U}) {
    end sender{token};
    sender.say(a_vote);
    receiver.hear(sender);
  }
  BOOST_TEST(receiver.received.size() == 2U);
}

BOOST_AUTO_TEST_CASE(a_vote_leaves_only_once_it_is_saved_and_one_sync_serves_all_keys) {
  end voter{1};
  for (const auto* key : {"x", "y"}) {
    voter.link.send(msg::ph0{1, {"v"}, {key}}, voter.out);
    voter.link.send(msg::ph1{.round = 1, .key = {key}}, voter.out);
  }
  voter.link.receive(1, 2, 2, resend_request{{"x"}, {1}}, voter.out);
  BOOST_TEST(voter.out.size() == 2U);
  BOOST_TEST(link_endpoint(voter.disk, false).resumptions().empty());
  voter.link.sync(voter.out);
  BOOST_TEST(voter.out.size() == 4U);
  BOOST_TEST(link_endpoint(voter.disk, false).resumptions().at(1).sent.size() == 2U);
}

BOOST_AUTO_TEST_CASE(a_decided_key_keeps_no_votes_and_answers_with_the_decision) {
  end decided{1};
  end behind{2};
  decided.say(a_vote);
  decided.say(msg::decide{{"v"}});
  decided.out.clear();
  BOOST_TEST(decided.link.open_keys() == 0U);
  BOOST_TEST(decided.disk.load().undecided.empty());
  behind.say(msg::coord{{"a"}, 1, {"w"}});
  decided.hear(behind);
  behind.hear(decided);
  BOOST_TEST((behind.received == std::vector<message>{msg::decide{{"v"}}}));
}

BOOST_AUTO_TEST_CASE(missed_decisions_come_in_pages_and_only_once) {
  end ahead{1, true};
  end behind{2, true};
  for (int key = 0; key < 1000; ++key)
    ahead.say(msg::decide{{"v"}, {std::to_string(key)}});
  ahead.out.clear();
  behind.link.tick(behind.out);
  for (int page = 0; page < 4; ++page) {
    ahead.hear(behind);
    BOOST_TEST(ahead.out.size() <= 257U);
    behind.hear(ahead);
  }
  BOOST_TEST(behind.received.size() == 1000U);
  ahead.hear(behind, {{behind.link.log().request()}});
  BOOST_TEST(ahead.out.empty());
}

BOOST_AUTO_TEST_CASE(a_steady_flow_does_not_hide_a_gap) {
  end sender{1};
  end receiver{2};
  sender.say(a_vote);
  sender.out.clear();
  for (int tick = 0; tick < 8; ++tick) {
    sender.say(a_vote);
    receiver.hear(sender);
    receiver.link.tick(receiver.out);
  }
  BOOST_TEST(receiver.out.size() == 2U);
}

BOOST_AUTO_TEST_CASE(a_poll_is_counted_once_however_many_went_to_others_meanwhile) {
  repeat_filter sender;
  repeat_filter receiver;
  const auto reply_to = [&sender](const char* polled) {
    const message body = msg::p_reply{1, 1, {polled}, {"a"}};
    return numbered_message{sender.number(body), body};
  };
  const auto overtaken = reply_to("b");
  for (int others = 0; others < 100; ++others)
    reply_to("c");
  BOOST_TEST(receiver.is_new(1, reply_to("b")));
  BOOST_TEST(receiver.is_new(1, overtaken));
  BOOST_TEST(!receiver.is_new(1, overtaken));
}

BOOST_AUTO_TEST_SUITE_END()
