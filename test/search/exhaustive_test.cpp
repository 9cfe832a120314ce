#include <homonym/simulation.hpp>

#include "search/flawed_majority.hpp"

BOOST_AUTO_TEST_SUITE(exhaustive_test)

scenario three(std::string_view ids, const std::string& consensus, const std::string& more = "") {
  return scenario_of(ids, "[algorithm]\nconsensus = '" + consensus + "'\n" + more);
}

BOOST_AUTO_TEST_CASE(it_completes_a_round_of_each_algorithm) {
  for (const auto* consensus : {"majority", "quorum", "anonymous-quorum"}) {
    for (const auto* ids : {"abc", "aab"}) {
      const auto searched = search_exhaustively(three(ids, consensus));
      BOOST_TEST((searched.overall == verdict::holds), consensus << " among " << ids);
      for (const auto* branch : {"rec-value", "rec-mixed", "rec-bottom", "relay-decide"})
        BOOST_TEST(std::ranges::count(searched.branches, branch) == 1);
    }
  }
}

BOOST_AUTO_TEST_CASE(homonyms_in_each_others_places_are_one_state) {
  BOOST_TEST(search_exhaustively(three("aaa", "majority")).states <
             search_exhaustively(three("abc", "majority")).states);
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

BOOST_AUTO_TEST_CASE(it_finds_the_published_fault_in_two_rounds) {
  const auto searched = search_exhaustively(three("abc", "quorum", "variant = 'published'"), {2});
  BOOST_REQUIRE(searched.found);
  BOOST_TEST((replayed(searched.found->replay, "agreement") == verdict::violated));
}

BOOST_AUTO_TEST_SUITE_END()
