#include <homonym/internal/actors/detectors/polling_detector.hpp>

#include "support/common.hpp"

BOOST_AUTO_TEST_SUITE(uptime_test)

enum class change { crash, joiner, replacement };

/// From the change until the last output moves. One homonym runs at half speed, and would lag.
duration time_to_notice(change what, duration uptime, paper_variant variant) {
  auto drawn = scenario_of("aab", "[algorithm]\nconsensus = 'none'");
  auto& plan = drawn.plan;
  plan.settings.variant = variant;
  plan.until = 10 * uptime;
  plan.processes[2].slowness_percent = 200;
  const auto at = uptime + 30ms;
  if (what != change::joiner)
    plan.crashes.push_back({3, at});
  if (what != change::crash)
    plan.processes.push_back({{what == change::joiner ? "a" : "b"}, at});
  recorder run{false};
  BOOST_TEST(complaints(run_scenario(drawn, {.observers = {&run}})) == "");
  return run.of<events::published>().back().first.time - at;
}

BOOST_AUTO_TEST_CASE(a_change_is_noticed_as_fast_after_an_hour_as_after_a_minute) {
  for (const auto what : {change::crash, change::joiner, change::replacement}) {
    const auto after_a_minute = time_to_notice(what, 1min, paper_variant::repaired);
    const auto after_an_hour = time_to_notice(what, 1h, paper_variant::repaired);
    BOOST_TEST_MESSAGE(after_a_minute.count() << " us, then " << after_an_hour.count() << " us");
    BOOST_TEST(after_a_minute.count() > 0);
    BOOST_TEST(after_a_minute.count() < 600'000);
    BOOST_TEST(after_an_hour.count() == after_a_minute.count());
  }
}

BOOST_AUTO_TEST_CASE(as_published_it_takes_longer_the_longer_the_uptime) {
  for (const auto what : {change::crash, change::joiner, change::replacement}) {
    const auto after_a_minute = time_to_notice(what, 1min, paper_variant::published);
    const auto after_four = time_to_notice(what, 4min, paper_variant::published);
    BOOST_TEST_MESSAGE(after_a_minute.count() << " us, then " << after_four.count() << " us");
    BOOST_TEST(after_four.count() > 3 * after_a_minute.count());
  }
}

/// The most replies that a detector holds while a homonym polls twice as fast.
std::size_t most_buffered(round_number rounds, paper_variant variant) {
  polling_detector slow{{"a"}, 100ms, variant, true};
  std::vector<effect> ignored;
  effects out{ignored, 0};
  slow.on(start{}, out);
  std::size_t most = 0;
  for (round_number round = 1; round <= rounds; ++round) {
    slow.on(msg::p_reply{round, round, {"a"}, {"b"}}, out);
    most = std::max(most, slow.buffered_replies());
    if (round % 2 == 0)
      slow.on(timeout{}, out);
    ignored.clear();
  }
  return most;
}

BOOST_AUTO_TEST_CASE(a_slow_homonym_holds_no_more_after_an_hour_than_after_a_minute) {
  BOOST_TEST(most_buffered(36'000, paper_variant::repaired) ==
             most_buffered(600, paper_variant::repaired));
  BOOST_TEST(most_buffered(600, paper_variant::published) > 300U);
}

BOOST_AUTO_TEST_CASE(the_timeout_comes_back_down_after_a_slow_spell) {
  const auto notice_after_spell = [](bool shrinks) {
    auto drawn = scenario_of("aabb", "[algorithm]\nconsensus = 'none'\n[network]\n"
                                     "stabilizes_at = '30s'\nearly_delay = '1s'\n"
                                     "[[fault]]\nkind = 'crash'\nprocess = 1\nat = '5m'");
    drawn.plan.settings.timeout_shrinks = shrinks;
    recorder run{false};
    run_scenario(drawn, {.observers = {&run}});
    return (run.of<events::published>().back().first.time - 5min).count();
  };
  BOOST_TEST(notice_after_spell(true) <= 300'000);
  BOOST_TEST(notice_after_spell(false) > 2'000'000);
}

BOOST_AUTO_TEST_CASE(the_timeout_grows_to_fit_any_delay) {
  for (const auto* ids : {"abc", "aaa"}) {
    for (const duration delay : {10ms, 900ms, 2000ms, 100'000ms}) {
      auto drawn = scenario_of(ids, "until = '2h'\n[[link]]\nfrom = 1\nto = 1\ndelay = '1ms'");
      drawn.plan.network.delay = {delay, delay};
      BOOST_TEST(complaints(run_scenario(drawn)) == "", ids << " at " << delay.count() << " us");
    }
  }
}

BOOST_AUTO_TEST_CASE(mistaken_halvings_among_homonyms_die_down) {
  auto drawn = scenario_of("aaaz", "[network]\ndelay = ['1ms', '300ms']\n"
                                   "[[fault]]\nkind = 'crash'\nprocess = 4\nat = '2h'");
  for (; drawn.plan.seed <= 5; ++drawn.plan.seed) {
    recorder run{false};
    run_scenario(drawn, {.observers = {&run}});
    const auto halvings = std::ranges::count_if(run.of<events::branched>(), [](const auto& each) {
      return each.second.name == "timeout-shrinks" && each.first.time > 1h;
    });
    BOOST_TEST(halvings <= 3);
  }
}

BOOST_AUTO_TEST_SUITE_END()
