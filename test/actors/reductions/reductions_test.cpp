#include <homonym/testkit.hpp>

#include "support/common.hpp"

BOOST_AUTO_TEST_SUITE(reductions_test)

const multiset ab{"a", "b"};
const multiset ac{"a", "c"};

label_set subsets(const std::string& member, multiset universe) {
  return label_set{label_family{{member}, std::move(universe)}};
}

BOOST_AUTO_TEST_CASE(hp_gives_h_omega) {
  testkit::process p{"c", {"oracle:hp", "hp-to-h-omega"}};
  p.set_output(hp_output{{"c", "b", "b"}});
  p.expect_output(h_omega_output{{{"b"}}, 2});
  p.set_output(hp_output{});
  p.expect_output(h_omega_output{});
  p.expect_silence();
}

BOOST_AUTO_TEST_CASE(omega_and_h_omega_give_each_other) {
  testkit::process up{"a", {"oracle:omega", "omega-to-h-omega"}};
  up.set_output(omega_output{{"b"}});
  up.expect_output(h_omega_output{{{"b"}}, 1});
  testkit::process down{"a", {"oracle:h-omega", "h-omega-to-omega"}};
  down.set_output(h_omega_output{});
  BOOST_TEST(!down.output<omega_output>().has_value());
  down.set_output(h_omega_output{{{"b"}}, 7});
  down.expect_output(omega_output{{"b"}});
}

BOOST_AUTO_TEST_CASE(theorem_8_with_the_membership_it_sends_nothing) {
  testkit::process p{
      "a", {"oracle:sigma", "sigma-to-h-sigma-known"}, {.membership = {"a", "b", "c"}}};
  p.start();
  for (const auto& quorum : {ab, ac, ab})
    p.set_output(sigma_output{quorum});
  p.expect_output(h_sigma_output{{{ab, ab}, {ac, ac}}, subsets("a", {"a", "b", "c"})});
  p.expect_silence();
}

BOOST_AUTO_TEST_CASE(theorem_8_without_the_membership_labels_grow_with_each_ident) {
  testkit::process p{"a", {"oracle:sigma", "sigma-to-h-sigma"}};
  p.start();
  p.expect(msg::ident{{"a"}});
  p.set_output(sigma_output{ab});
  p.receive(msg::ident{{"b"}}, 2);
  p.expect_output(h_sigma_output{{{ab, ab}}, {}});
  p.receive(msg::ident{{"a"}});
  p.expect_output(h_sigma_output{{{ab, ab}}, subsets("a", ab)});
  p.advance(100ms);
  p.expect(msg::ident{{"a"}});
}

BOOST_AUTO_TEST_CASE(theorem_9_it_trusts_the_freshest_quorum_whose_members_hold_the_label) {
  const label_set both{{"x", "y"}};
  testkit::process p{"a", {"oracle:h-sigma", "oracle:xi", "h-sigma-to-sigma"}};
  p.set_output(h_sigma_output{{{"x", ab}, {"y", ac}}, both});
  p.set_output(xi_output{{{"a"}, {"c"}, {"b"}}});
  p.start();
  p.expect(msg::labels{{"a"}, both});
  p.receive(msg::labels{{"a"}, both});
  p.advance(100ms);
  BOOST_TEST(!p.output<sigma_output>().has_value());

  p.receive(msg::labels{{"b"}, both});
  p.receive(msg::labels{{"b"}, {}}); // An older message, overtaken.
  p.advance(100ms);
  p.expect_output(sigma_output{ab});
  p.receive(msg::labels{{"c"}, both});
  p.advance(100ms);
  p.expect_output(sigma_output{ac});
}

BOOST_AUTO_TEST_CASE(theorem_2_a_smaller_pair_replaces_the_larger) {
  testkit::process p{"a", {"oracle:a-sigma", "a-sigma-to-h-sigma"}};
  p.set_output(a_sigma_output{{{"x", 3}}});
  p.set_output(a_sigma_output{{{"x", 2}, {"y", 1}}});
  p.expect_output(h_sigma_output{{{"x", {"a", "a"}}, {"y", {"a"}}}, label_set{{"x", "y"}}});
  p.expect_silence();
}

BOOST_AUTO_TEST_CASE(lemmas_8_and_9_a_count_is_trusted_and_stays_a_quorum) {
  const multiset three{"a", "a", "a"};
  const multiset two{"a", "a"};
  testkit::process p{"a", {"oracle:ap", "ap-to-hp", "ap-to-h-sigma"}};
  p.set_output(ap_output{3});
  p.set_output(ap_output{2});
  p.expect_output(hp_output{two});
  p.expect_output(h_sigma_output{{{three, three}, {two, two}}, label_set{{three, two}}});
  p.expect_silence();
}

BOOST_AUTO_TEST_CASE(theorem_1_only_members_take_a_quorum_of_sigma_as_a_pair) {
  testkit::process p{"a", {"oracle:sigma", "sigma-to-a-sigma"}};
  p.start();
  p.set_output(sigma_output{{"b"}});
  p.receive(msg::quorum{{"b", "c"}});
  p.receive(msg::quorum{ac}, 2);
  p.expect_output(a_sigma_output{{{ab, 2}, {ac, 2}}});
  p.advance(100ms);
  p.expect(msg::quorum{ab});
}

BOOST_AUTO_TEST_CASE(theorem_1_a_sigma_gives_the_holders_that_were_heard_last) {
  testkit::process p{"a", {"oracle:a-sigma", "oracle:xi", "a-sigma-to-sigma"}};
  const label_set held{std::vector<label>{"x"}};
  p.start();
  p.set_output(a_sigma_output{{{"x", 2}}});
  p.set_output(xi_output{{{"d"}, {"c"}, {"a"}, {"b"}}});
  p.receive(msg::labels{{"a"}, held});
  p.advance(100ms);
  BOOST_TEST(!p.output<sigma_output>().has_value());
  p.receive(msg::labels{{"b"}, held});
  p.receive(msg::labels{{"c"}, held});
  p.advance(100ms);
  p.expect_output(sigma_output{ac});
}

BOOST_AUTO_TEST_SUITE_END()
