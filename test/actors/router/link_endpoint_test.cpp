#include <homonym/actors/router/link_endpoint.hpp>
#include <homonym/actors/router/random_source.hpp>

#include "support/common.hpp"

BOOST_AUTO_TEST_SUITE(link_endpoint_test)

BOOST_AUTO_TEST_CASE(votes_arrive_exactly_once_under_heavy_loss_repeats_and_reordering) {
  constexpr round_number votes = 600;
  random_source random{1};
  link_endpoint sender{1, true};
  link_endpoint receiver{2, true};
  std::vector<numbered_message> wire;
  const auto put_on_wire = [&](const numbered_message& sent) {
    if (!random.chance(0.7))
      wire.insert(wire.end(), random.between(1, 3), sent);
  };
  for (round_number round = 1; round <= votes; ++round)
    put_on_wire(sender.send(msg::ph1{round, {"v"}}));
  std::map<round_number, int> received;
  for (int tick = 0; tick < 1000; ++tick) {
    random.shuffle(wire);
    for (const auto& arrived : std::exchange(wire, {}))
      if (receiver.accept(arrived))
        ++received[std::get<msg::ph1>(arrived.body).round];
    if (const auto request = receiver.tick(); request && !random.chance(0.7))
      for (const auto& again : sender.answer(*request))
        put_on_wire(again);
  }
  BOOST_TEST(received.size() == votes);
  BOOST_TEST(std::ranges::all_of(received, [](const auto& each) { return each.second == 1; }));
}

BOOST_AUTO_TEST_CASE(equal_votes_from_homonyms_are_two_votes) {
  link_endpoint receiver{3, true};
  for (const link_token origin : {1U, 2U})
    BOOST_TEST(receiver.accept(link_endpoint{origin, true}.send(msg::ph1{1, {"v"}})));
}

BOOST_AUTO_TEST_CASE(after_a_decision_only_the_decide_is_kept_and_nothing_is_asked_for) {
  link_endpoint sender{1, false};
  sender.send(msg::ph1{1, {"v"}});
  sender.send(msg::decide{{"v"}});
  const auto answer = sender.answer({2, {}});
  BOOST_REQUIRE(answer.size() == 1U);
  BOOST_TEST((answer.front().body == message{msg::decide{{"v"}}}));
  BOOST_TEST(!sender.tick().has_value());
}

BOOST_AUTO_TEST_CASE(polling_is_never_resent_and_never_counted_twice) {
  link_endpoint sender{1, true};
  link_endpoint receiver{2, true};
  const auto overtaken = sender.send(msg::p_reply{1, 1, {"b"}, {"a"}});
  for (int others = 0; others < 100; ++others)
    sender.send(msg::p_reply{1, 1, {"c"}, {"a"}});
  BOOST_TEST(receiver.accept(sender.send(msg::p_reply{2, 2, {"b"}, {"a"}})));
  BOOST_TEST(receiver.accept(overtaken));
  BOOST_TEST(!receiver.accept(overtaken));
  BOOST_TEST(sender.retained() == 0U);
}

BOOST_AUTO_TEST_CASE(a_steady_flow_does_not_hide_a_gap) {
  link_endpoint sender{1, false};
  link_endpoint receiver{2, false};
  sender.send(msg::ph0{1, {"lost"}});
  int requests = 0;
  for (int tick = 0; tick < 8; ++tick) {
    receiver.accept(sender.send(msg::ph1{1, {"v"}}));
    requests += receiver.tick() ? 1 : 0;
  }
  BOOST_TEST(requests == 2);
}

BOOST_AUTO_TEST_SUITE_END()
