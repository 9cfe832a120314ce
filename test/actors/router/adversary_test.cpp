#include <set>

#include <homonym/internal/actors/router/in_flight.hpp>

#include "support/common.hpp"

BOOST_AUTO_TEST_SUITE(adversary_test)

/// One delivery, joined with its broadcast.
struct hop {
  process_number from;
  process_number to;
  duration sent;
  duration arrived;
  message body;

  duration delay() const { return arrived - sent; }
};

/// Two seconds of polling among `ids`.
struct observed_run {
  observed_run(std::string_view ids, const std::string& more) {
    auto described = scenario_of(ids, more + "\n[algorithm]\nconsensus = 'none'\nperiod = '20ms'");
    described.plan.until = 2s;
    // Something is always still to come, so that the run does not end early.
    described.plan.links.push_back({.active = {2s, never}});
    run_scenario(described, {.observers = {&events}});
    std::map<std::pair<process_number, std::uint64_t>, std::pair<duration, message>> sent;
    for (const auto& [at, what] : events.of<events::broadcast>())
      sent[{at.process, what.serial}] = {at.time, what.sent};
    for (const auto& [at, what] : events.of<events::delivered>()) {
      const auto& [time, body] = sent.at({what.from, what.serial});
      hops.push_back({what.from, at.process, time, at.time, body});
    }
  }

  template <class Condition>
  std::ptrdiff_t count(Condition condition) const {
    return std::ranges::count_if(hops, condition);
  }

  recorder events;
  std::vector<hop> hops;
};

BOOST_AUTO_TEST_CASE(partial_synchrony_loses_and_dawdles_only_before_it_stabilizes) {
  const observed_run run{"ab", "[network]\nstabilizes_at = '1s'\nearly_loss = 0.3\n"
                               "early_delay = ['1ms', '90ms']"};
  BOOST_TEST(run.count([](const hop& h) { return h.delay() > 50ms; }) > 0);
  BOOST_TEST(run.count([](const hop& h) { return h.sent >= 1s; }) > 0);
  BOOST_TEST(run.count([](const hop& h) { return h.sent >= 1s && h.delay() > 5ms; }) == 0);
  BOOST_TEST(run.count([](const hop& h) { return h.delay() < 1ms; }) == 0);
  BOOST_REQUIRE(!run.events.of<events::lost>().empty());
  BOOST_TEST((run.events.of<events::lost>().back().first.time < 1s));
}

BOOST_AUTO_TEST_CASE(asynchrony_keeps_no_bound) {
  const observed_run run{"abcdefgh", "[network]\ntiming = 'asynchronous'"};
  BOOST_TEST(run.count([](const hop& h) { return h.sent > 1s && h.delay() > 40ms; }) > 0);
}

BOOST_AUTO_TEST_CASE(synchrony_delivers_at_the_end_of_the_step) {
  const observed_run run{"ab", "[network]\ntiming = 'synchronous'\nstep = '5ms'"};
  BOOST_TEST(run.hops.size() > 100U);
  BOOST_TEST(run.count([](const hop& h) { return h.delay() != 5ms; }) == 0);
}

BOOST_AUTO_TEST_CASE(one_link_reorders) {
  const observed_run run{"ab", "[network]\ndelay = ['1ms', '9ms']"};
  std::vector<duration> sent;
  for (const auto& each : run.hops)
    if (each.from == 1 && each.to == 2)
      sent.push_back(each.sent);
  BOOST_TEST(!std::ranges::is_sorted(sent));
}

BOOST_AUTO_TEST_CASE(duplicates_get_through_only_without_the_link_layer) {
  for (const bool reliable : {true, false}) {
    const observed_run run{"ab", std::string{"[network]\nduplicate = 1\nreliable = "} +
                                     (reliable ? "true" : "false")};
    const auto first_polls = run.count([](const hop& h) {
      return h.to == 2 && h.body == message{msg::polling{1, {"a"}}};
    });
    BOOST_TEST(first_polls == (reliable ? 1 : 2));
  }
}

BOOST_AUTO_TEST_CASE(a_link_rule_touches_only_what_it_names) {
  const observed_run run{"abc", "[[link]]\nfrom = 1\nto = [2]\nmessage = 'polling'\nround = 3\n"
                                "delay = '9ms'"};
  BOOST_TEST(run.count([](const hop& h) { return h.delay() > 5ms; }) == 1);
  BOOST_TEST(run.count([](const hop& h) {
    return h.delay() == 9ms && h.to == 2 && h.body == message{msg::polling{3, {"a"}}};
  }) == 1);
}

BOOST_AUTO_TEST_CASE(a_slow_process_polls_less_often_and_a_late_one_misses_the_start) {
  const observed_run run{"", "[network]\ndelay = '1ms'\n[[process]]\nid = 'a'\nspeed = 0.5\n"
                             "[[process]]\nid = 'b'\nstart = '1s'"};
  BOOST_TEST(run.count([](const hop& h) { return h.from == 1 && h.delay() != 2ms; }) == 0);
  BOOST_TEST(run.count([](const hop& h) {
    return h.sent == 40ms && h.body == message{msg::polling{2, {"a"}}};
  }) == 1);
  BOOST_TEST(run.count([](const hop& h) { return h.to == 2; }) > 0);
  BOOST_TEST(run.count([](const hop& h) { return h.to == 2 && h.arrived < 1s; }) == 0);
}

BOOST_AUTO_TEST_CASE(a_paused_process_does_nothing_and_loses_nothing) {
  const observed_run run{"ab",
                         "[[fault]]\nkind = 'pause'\nprocess = 2\nat = '500ms'\nuntil = '1s'"};
  for (const auto& each : run.events.all)
    BOOST_REQUIRE(each.process != 2 || each.time <= 500ms || each.time >= 1s);
  BOOST_TEST(run.count([](const hop& h) { return h.to == 2 && h.arrived == 1s; }) >= 25);
  BOOST_TEST(run.events.of<events::lost>().empty());
}

BOOST_AUTO_TEST_CASE(a_partition_cuts_both_ways_or_one) {
  for (const bool one_way : {false, true}) {
    const observed_run run{"abc", std::string{"[[fault]]\nkind = 'partition'\ngroups = [[1]]\n"
                                              "at = '500ms'\nuntil = '1s'\none_way = "} +
                                      (one_way ? "true" : "false")};
    std::set<std::pair<process_number, process_number>> during;
    for (const auto& each : run.hops)
      if (each.arrived >= 500ms && each.sent < 1s)
        during.insert({each.from, each.to});
    BOOST_TEST(during.size() == (one_way ? 7U : 5U));
    BOOST_TEST(!during.contains({1, 2}));
    BOOST_TEST(run.count([](const hop& h) { return h.from == 1 && h.to == 2 && h.sent > 1s; }) > 0);
  }
}

BOOST_AUTO_TEST_CASE(a_crash_cuts_the_chosen_broadcast_short_and_nothing_follows) {
  const observed_run run{"abc", "[[fault]]\nkind = 'crash'\nprocess = 1\nduring = 'POLLING'\n"
                                "round = 3\nreaches = [3]"};
  BOOST_TEST(run.count([](const hop& h) { return h.from == 1 && h.sent >= 40ms; }) == 1);
  BOOST_TEST(run.count([](const hop& h) {
    return h.to == 3 && h.body == message{msg::polling{3, {"a"}}};
  }) == 1);
  BOOST_TEST(run.count([](const hop& h) { return h.to == 1 && h.arrived > 40ms; }) == 0);
}

BOOST_AUTO_TEST_CASE(a_reply_goes_only_to_the_holders_of_the_polled_identifier) {
  const observed_run run{"aab", ""};
  BOOST_TEST(run.count([](const hop& h) { return addressee_of(h.body) != nullptr; }) > 0);
  BOOST_TEST(run.count([](const hop& h) {
    return addressee_of(h.body) != nullptr && (addressee_of(h.body)->text == "b") != (h.to == 3);
  }) == 0);
}

BOOST_AUTO_TEST_CASE(the_body_of_a_plugins_message_counts_towards_the_limit_in_flight) {
  in_flight packets;
  const msg::plugin large{.body = {std::string(16'000, 'x')}};
  packets.add({1, 1, numbered_message{1, large}}, {{1ms, 0, 2}});
  BOOST_TEST(packets.bytes() > 16'000U);
}

BOOST_AUTO_TEST_SUITE_END()
