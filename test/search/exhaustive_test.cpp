#include <homonym/simulation.hpp>

#include "search/flawed_majority.hpp"

BOOST_AUTO_TEST_SUITE(exhaustive_test)

scenario three(std::string_view ids, const std::string& consensus, const std::string& more = "") {
  return scenario_of(ids, "[algorithm]\nconsensus = '" + consensus + "'\n" + more);
}

BOOST_AUTO_TEST_CASE(it_completes_a_round_of_each_algorithm) {
  for (const auto* consensus : {"majority", "quorum", "anonymous-quorum"}) {
    for (const auto* ids : {"abc", "aab"}) {
      const auto searched = search_exhaustively(three(ids, consensus), {1});
      BOOST_TEST((searched.overall == verdict::holds), consensus << " among " << ids);
      for (const auto* branch : {"rec-value", "rec-mixed", "rec-bottom", "relay-decide"})
        BOOST_TEST(std::ranges::count(searched.branches, branch) == 1);
    }
  }
}

BOOST_AUTO_TEST_CASE(it_lets_the_timer_of_fast_majority_run_out_at_any_moment) {
  auto described = three("aab", "fast-majority");
  const auto searched = search_exhaustively(described, {1});
  BOOST_TEST((searched.overall == verdict::holds));
  for (const auto* branch : {"unanimous", "stop-waiting", "rec-value"})
    BOOST_TEST(std::ranges::count(searched.branches, branch) == 1);

  // Told that there are two, it takes a mere majority of PH1 for unanimity.
  described.plan.settings.membership = {"a", "b"};
  BOOST_TEST((search_exhaustively(described, {2}).overall == verdict::violated));
}

BOOST_AUTO_TEST_CASE(homonyms_in_each_others_places_are_one_state) {
  BOOST_TEST(search_exhaustively(three("aaa", "majority"), {1}).states <
             search_exhaustively(three("abc", "majority"), {1}).states);
}

BOOST_AUTO_TEST_CASE(it_catches_planted_faults_within_its_bound) {
  using enum flaw_kind;
  for (const auto flaw : {no_unanimity, low_threshold_in_phase_1, low_threshold_in_phase_2,
                          skipped_adoption, decides_beside_bottom}) {
    const auto searched = search_exhaustively(planted(flaw), {2});
    BOOST_REQUIRE(searched.found);
    BOOST_TEST((replayed(searched.found->replay, "agreement") == verdict::violated));
  }
  BOOST_TEST((search_exhaustively(planted(skipped_adoption), {1}).overall == verdict::holds));
  BOOST_TEST((search_exhaustively(planted(none), {2}).overall == verdict::holds));
  BOOST_TEST(
      (search_exhaustively(three("abc", "majority", "alpha = 1")).overall == verdict::violated));
}

BOOST_AUTO_TEST_CASE(its_default_bound_is_enough_for_the_published_fault) {
  const auto searched = search_exhaustively(three("abc", "quorum", "variant = 'published'"));
  BOOST_REQUIRE(searched.found);
  BOOST_TEST((replayed(searched.found->replay, "agreement") == verdict::violated));
}

/// Counts its leader outputs for ever, and so has no end of states.
struct restless {
  void on(const proposal& /*own*/, effects& out) const {
    if (sets_timer)
      out.set_timer(duration{1});
  }
  void on(const h_omega_output& /*leader*/, effects& /*out*/) { ++changes; }

  bool operator==(const restless&) const = default;
  auto state() const { return std::tie(changes); }

  bool sets_timer = false;
  std::size_t changes = 0;
};

BOOST_AUTO_TEST_CASE(what_it_cannot_cover_never_passes) {
  register_consensus({.name = "test-restless", .needs = {detector_class::h_omega}},
                     [](const identifier& id, const auto&) { return restless{id.text == "t"}; });
  const auto over_oracle = [](std::string_view ids) {
    return three(ids, "test-restless", "detectors = ['oracle:h-omega']");
  };
  BOOST_TEST((search_exhaustively(over_oracle("abc"), {1, 1000}).overall == verdict::inconclusive));
  BOOST_CHECK_THROW(search_exhaustively(over_oracle("abt")), input_error);
}

BOOST_AUTO_TEST_SUITE_END()
