#include <homonym/simulation.hpp>

#include "search/flawed_majority.hpp"

BOOST_AUTO_TEST_SUITE(exhaustive_test)

scenario three(std::string_view ids, const std::string& consensus, const std::string& more = "") {
  return scenario_of(ids, "[algorithm]\nconsensus = '" + consensus + "'\n" + more);
}

bool has_reached(const exhaustive_result& searched, const std::string& branch) {
  return std::ranges::count(searched.branches, branch) == 1;
}

BOOST_AUTO_TEST_CASE(it_completes_two_rounds_of_each_algorithm) {
  for (const auto* ids : {"abc", "aab"}) {
    const auto searched = search_exhaustively(three(ids, "majority"));
    BOOST_TEST((searched.overall == verdict::holds), ids);
    for (const auto* branch : {"rec-value", "rec-mixed", "rec-bottom", "relay-decide"})
      BOOST_TEST(has_reached(searched, branch));
  }
  for (const auto* consensus : {"quorum", "anonymous-quorum", "either-quorum"}) {
    for (const auto* ids : {"ab", "aa"}) {
      const auto searched = search_exhaustively(three(ids, consensus));
      BOOST_TEST((searched.overall == verdict::holds), consensus << " among " << ids);
      for (const auto* branch : {"sub-round", "leave-on-ph2", "leave-on-coord", "rec-mixed"})
        BOOST_TEST(has_reached(searched, branch), branch);
    }
  }
}

BOOST_AUTO_TEST_CASE(it_completes_a_round_of_three_over_a_changing_h_sigma) {
  const auto searched = search_exhaustively(three("abc", "quorum"), {1});
  BOOST_TEST((searched.overall == verdict::holds && has_reached(searched, "sub-round")));
}

BOOST_AUTO_TEST_CASE(it_finds_that_the_published_anonymous_form_blocks) {
  const auto searched =
      search_exhaustively(three("abc", "anonymous-quorum", "variant = 'published'"));
  BOOST_TEST((searched.overall == verdict::violated));
  BOOST_REQUIRE(searched.found);
  // The detectors keep to their classes.
  BOOST_TEST(complaints(run_scenario(searched.found->replay)) ==
             "termination: " + searched.found->fault.why.value().reason + '\n');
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
  const exhaustive_options vouched{.is_like_the_papers = true};
  for (const auto flaw : {no_unanimity, low_threshold_in_phase_1, low_threshold_in_phase_2,
                          skipped_adoption, decides_beside_bottom}) {
    const auto searched = search_exhaustively(planted(flaw), vouched);
    BOOST_REQUIRE(searched.found);
    BOOST_TEST((replayed(searched.found->replay, "agreement") == verdict::violated));
  }
  BOOST_TEST((search_exhaustively(planted(skipped_adoption), {1}).overall == verdict::holds));
  BOOST_TEST((search_exhaustively(planted(none), vouched).overall == verdict::holds));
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

BOOST_AUTO_TEST_CASE(a_pass_says_what_it_left_out_and_is_about_something) {
  const auto plain = search_exhaustively(three("ab", "majority"));
  BOOST_TEST(mentions(plain.not_searched.back(), "own detectors (polling)"));
  const auto idle = search_exhaustively(three("abc", "majority", "alpha = 4"));
  BOOST_TEST((idle.overall == verdict::inconclusive && idle.is_complete));
  BOOST_TEST(mentions(idle.reason, "no process decides"));
  const auto swapped = search_exhaustively(load_scenario(example_path("split-brain")), {1});
  BOOST_TEST((swapped.overall == verdict::inconclusive));
  BOOST_TEST(mentions(swapped.reason, "violates h-sigma.safety"));
  const auto stopped = search_exhaustively(
      three("abc", "majority"), {.interrupt = [](std::uint64_t states) { return states > 50; }});
  BOOST_TEST((stopped.overall == verdict::inconclusive));
  BOOST_TEST(stopped.reason == "it was interrupted");
}

/// Process "a" sends PH0 and PH1. Each process decides on the PH1, but is deaf to it until it has
/// the PH0, unless it `keeps_early`.
struct impatient {
  void on(const proposal& own, effects& out) const {
    if (!leads)
      return;
    out.broadcast(msg::ph0{1, own.proposed});
    out.broadcast(msg::ph1{1, own.proposed});
  }

  void on(const msg::ph0& heard, effects& out) {
    offered = heard.est;
    decide_if_ready(out);
  }

  void on(const msg::ph1& /*heard*/, effects& out) {
    is_confirmed = is_confirmed || offered || keeps_early;
    decide_if_ready(out);
  }

  void decide_if_ready(effects& out) {
    if (offered && is_confirmed && !std::exchange(has_decided, true))
      out.decide(*offered, 1);
  }

  bool operator==(const impatient&) const = default;
  auto state() const { return std::tie(leads, offered, is_confirmed, has_decided); }

  bool leads = false;
  bool keeps_early = false;
  estimate offered;
  bool is_confirmed = false;
  bool has_decided = false;
};

BOOST_AUTO_TEST_CASE(of_a_users_algorithm_it_takes_nothing_for_granted) {
  const auto searched = [](const char* name, bool keeps_early) {
    register_consensus({.name = name, .sends = {message_kind::ph0, message_kind::ph1}},
                       [keeps_early](const identifier& id, const auto&) {
                         return impatient{id.text == "a", keeps_early};
                       });
    return search_exhaustively(three("ab", name, "detectors = []"));
  };
  const auto deaf = searched("test-deaf", false);
  BOOST_TEST(deaf.property == "termination");
  BOOST_TEST(deaf.found.has_value());
  BOOST_TEST(mentions(deaf.covered.back(), "keeps them all"));
  BOOST_TEST(mentions(searched("test-patient", true).covered.back(), "has tested it"));
}

/// Process "a" sends PH0 and PH1. All decide "v1" on the PH1, or on the PH0 once another leads. One
/// that `is_drowsy` notices that only when the leader changes.
struct easily_stuck {
  void on(const proposal& own, effects& out) const {
    if (is_a) {
      out.broadcast(msg::ph0{1, own.proposed});
      out.broadcast(msg::ph1{1, own.proposed});
    }
  }

  void on(const msg::ph0& /*heard*/, effects& out) { note(has_ph0, true, !is_drowsy, out); }
  void on(const msg::ph1& /*heard*/, effects& out) { note(has_ph1, true, !is_drowsy, out); }
  void on(const h_omega_output& leader, effects& out) {
    note(another_leads, leader.h_leader != identifier{"a"}, true, out);
  }

  void note(bool& fact, bool is_so, bool looks, effects& out) {
    fact = is_so;
    if (looks && (has_ph1 || (has_ph0 && another_leads)) && !std::exchange(has_decided, true))
      out.decide({"v1"}, 1);
  }

  bool operator==(const easily_stuck&) const = default;
  auto state() const { return std::tie(is_a, has_ph0, has_ph1, another_leads, has_decided); }

  bool is_a = false;
  bool is_drowsy = false;
  bool has_ph0 = false;
  bool has_ph1 = false;
  bool another_leads = false;
  bool has_decided = false;
};

std::vector<move_plan> moves_to_a_standstill(const char* name, bool is_drowsy) {
  register_consensus({.name = name,
                      .needs = {detector_class::h_omega},
                      .sends = {message_kind::ph0, message_kind::ph1}},
                     [is_drowsy](const identifier& id, const auto&) {
                       return easily_stuck{id.text == "a", is_drowsy};
                     });
  const auto searched = search_exhaustively(three("abc", name, "detectors = 'oracle:h-omega'"));
  BOOST_TEST(searched.property == "termination");
  BOOST_REQUIRE_MESSAGE(searched.found, searched.reason);
  return searched.found->replay.plan.moves;
}

BOOST_AUTO_TEST_CASE(a_leader_that_has_settled_wakes_nobody) {
  const auto moves = moves_to_a_standstill("test-drowsy", true);
  BOOST_TEST(std::ranges::count(moves, move_kind::crash, &move_plan::kind) == 0);
}

BOOST_AUTO_TEST_CASE(a_crash_can_fall_in_the_first_of_two_broadcasts) {
  BOOST_TEST(std::ranges::any_of(moves_to_a_standstill("test-alert", false), [](const auto& move) {
    return move.kind == move_kind::lose && move.message == message_kind::ph0;
  }));
}

BOOST_AUTO_TEST_SUITE_END()
