#include <homonym/internal/runtime/trials/simulated_cluster/explore_cluster.hpp>
#include <homonym/internal/runtime/trials/simulated_cluster/history_checker.hpp>
#include <homonym/internal/runtime/trials/simulated_cluster/lease_checker.hpp>

#include "support/common.hpp"

BOOST_AUTO_TEST_SUITE(explore_cluster_test)

std::string story_of(const cluster_exploration& found) {
  if (found.breach() == nullptr)
    return "";
  auto text =
      "seed " + std::to_string(found.told->plan.seed) + ": " + found.breach()->reason + '\n';
  for (const auto& line : found.told->result.story)
    text += line.text + '\n';
  return text;
}

BOOST_AUTO_TEST_CASE(clusters_hold_under_every_kind_of_fault) {
  for (const auto& [size, runs] : {std::pair{3U, 300U}, {5U, 100U}, {1U, 50U}, {2U, 50U}}) {
    const auto found = explore_cluster({.terms = {size}, .runs = runs});
    BOOST_TEST(story_of(found) == "");
    BOOST_TEST((found.simulated >= runs * 10s));
    for (std::size_t kind = 0; kind < fault_names.size() && size == 3; ++kind)
      BOOST_TEST(found.faults.at(kind) > 0U, fault_names.at(kind));
    for (const auto& [situation, count] : found.situations)
      BOOST_TEST((count > 0 || size != 3), situation);
  }
}

BOOST_AUTO_TEST_CASE(a_forgetful_disk_is_found_out_and_the_run_is_shrunk) {
  const trial_terms terms{.disk = disk_model::forgetful};
  const auto found = explore_cluster({.terms = terms, .runs = 2000});
  BOOST_REQUIRE(found.breach() != nullptr);
  const auto whole = draw_cluster_plan(found.told->plan.seed, terms);
  BOOST_TEST(found.told->plan.requests.size() < whole.requests.size() * 2 / 3);
  BOOST_TEST(story_of(explore_cluster({.terms = terms, .seed = whole.seed, .runs = 1})) ==
             story_of(found));
}

/// Calm but for `faults`, which last.
cluster_plan plan_of(std::string_view ids, std::size_t size, std::vector<planned_fault> faults) {
  cluster_plan plan{
      .seed = 1, .size = size, .period = 100ms, .usual_delay = 1ms, .usual_sync = 1ms};
  for (const char id : ids)
    plan.machines.push_back({{id}, plan.machines.size() < size ? 0ms : 500ms});
  plan.faults = std::move(faults);
  return plan;
}

planned_fault both_ways(fault_kind kind, const std::vector<directed_link>& pairs,
                        std::int64_t amount = 0) {
  planned_fault fault{.kind = kind, .at = 1s, .amount = amount};
  for (const auto [from, to] : pairs)
    fault.links.insert(fault.links.end(), {{from, to}, {to, from}});
  return fault;
}

/// When `text` first is in a line of the story.
duration time_of(const cluster_run_result& run, std::string_view text) {
  for (const auto& line : run.story)
    if (line.text.find(text) != line.text.npos)
      return line.at;
  return never;
}

BOOST_AUTO_TEST_CASE(a_half_connected_homonym_holds_nobody_up) {
  // P, Q and R are linked to each other, X and Y to each other, and P to X.
  auto plan =
      plan_of("aaaaa", 5,
              {both_ways(fault_kind::partial_partition, {{0, 4}, {1, 3}, {1, 4}, {2, 3}, {2, 4}})});
  plan.requests = {{2s, 1, "k", "q"}, {2s, 3, "k", "x"}};
  const auto run = run_cluster(plan, true);
  BOOST_TEST(!run.breach);
  BOOST_TEST((time_of(run, "node 2 answers the proposal") < 2100ms));
}

BOOST_AUTO_TEST_CASE(a_slow_observer_is_counted_and_does_not_slow_the_count_of_voters) {
  auto plan = plan_of("aaaa", 3,
                      {both_ways(fault_kind::delay, {{0, 3}, {1, 3}, {2, 3}}, 150'000),
                       {.kind = fault_kind::power_cut, .at = 3700ms, .machines = {2}}});
  const auto run = run_cluster(plan, true);
  BOOST_TEST(run.reached.contains("laggard"));
  const auto count_at = [&run](duration moment) {
    std::size_t count = 0;
    for (const auto& change : run.counts)
      count = change.machine == 0 && change.at <= moment ? change.count : count;
    return count;
  };
  BOOST_TEST(count_at(3700ms) == 4U);
  BOOST_TEST(count_at(3910ms) == 3U);
}

BOOST_AUTO_TEST_CASE(the_checker_of_histories_catches_each_fault) {
  const auto breach_by = [](const std::function<void(history_checker&)>& act) {
    history_checker history;
    history.proposed("k", "v");
    history.proposed("k", "w");
    history.proposed("other", "v");
    history.shown(0, {"k", "v", 1});
    return error_from<broken_property>([&] { act(history); });
  };
  BOOST_TEST(breach_by([](auto& history) { history.shown(1, {"k", "v", 1}); }) == "(no error)");
  BOOST_TEST(mentions(breach_by([](auto& history) {
                        history.shown(1, {"k", "w"});
                      }),
                      "but node 1 said"));
  BOOST_TEST(mentions(breach_by([](auto& history) {
                        history.shown(1, {"other", "x"});
                      }),
                      "nobody"));
  BOOST_TEST(mentions(breach_by([](auto& history) {
                        history.shown(1, {"k", "v", 2});
                      }),
                      "revision"));
  BOOST_TEST(mentions(breach_by([](auto& history) {
                        history.shown(1, {"other", "v", 1});
                      }),
                      "revision"));
  BOOST_TEST(mentions(breach_by([](auto& history) { history.missed(1, "k", true); }), "undecided"));
  BOOST_TEST(
      mentions(breach_by([](auto& history) { history.listed(1, "", {}, {"k"}); }), "undecided"));
}

BOOST_AUTO_TEST_CASE(the_checker_of_leases_catches_each_fault) {
  const auto breach_by = [](const std::function<void(lease_checker&)>& act) {
    timeline time;
    lease_checker leases{time};
    leases.granted("a", {0, 3, 1s, "gone"}, 0s, 1s);
    time.run_until(1s);
    leases.ended(3);
    leases.granted("a", {0, 5, 2s, "here"}, 1s, 3s);
    time.run_until(2s);
    return error_from<broken_property>([&] { act(leases); });
  };
  const auto granting = [&](std::size_t slot, std::uint64_t fence) {
    return breach_by([=](auto& leases) { leases.granted("a", {slot, fence}, 2s, 3s); });
  };
  const auto listing = [&](const std::vector<lease>& holders) {
    return breach_by([&](auto& leases) { leases.listed("a", holders, 2s); });
  };
  BOOST_TEST(granting(1, 6) == "(no error)");
  BOOST_TEST(mentions(granting(0, 6), "believe at once"));
  BOOST_TEST(mentions(granting(1, 4), "was granted after"));
  BOOST_TEST(mentions(breach_by([](auto& leases) { leases.ended(5); }), "has ended while"));
  BOOST_TEST(listing({{0, 5, 2s, "here"}}) == "(no error)");
  BOOST_TEST(mentions(listing({}), "is not listed"));
  BOOST_TEST(mentions(listing({{0, 3, 1s, "gone"}}), "after its end"));
  BOOST_TEST(mentions(listing({{1, 7, 1s, "gone"}}), "a second time"));
}

BOOST_AUTO_TEST_SUITE_END()
