#include <homonym/internal/messages/label.hpp>

#include "support/common.hpp"

BOOST_AUTO_TEST_SUITE(label_test)

BOOST_AUTO_TEST_CASE(a_multiset_counts_homonyms) {
  const multiset ids{"b", "a", "b"};
  BOOST_TEST(ids.size() == 3U);
  BOOST_TEST(ids.multiplicity({"b"}) == 2U);
  BOOST_TEST(ids.multiplicity({"c"}) == 0U);
  BOOST_TEST(ids.begin()->first.text == "a");
  BOOST_TEST(ids.includes({"b", "b"}));
  BOOST_TEST(!ids.includes({"a", "a"}));
  BOOST_TEST(!ids.includes({"c"}));
  BOOST_TEST((ids == multiset{std::vector<identifier>{{"b"}, {"b"}, {"a"}}}));
}

BOOST_AUTO_TEST_CASE(a_family_holds_the_subsets_that_name_its_member) {
  const label_set family{label_family{{"a"}, {"a", "b", "c"}}};
  BOOST_TEST(family.contains(multiset{"a", "c"}));
  BOOST_TEST(!family.contains(multiset{"b", "c"}));
  BOOST_TEST(!family.contains(multiset{"a", "d"}));
  BOOST_TEST(!family.contains(std::string{"a"}));
  BOOST_TEST((label_set{label_family{{"a"}, {"b"}}} == label_set{}));
}

BOOST_AUTO_TEST_CASE(inclusion_is_exact_between_lists_and_families) {
  const label_set small{label_family{{"a"}, {"a", "b"}}};
  const label_set large{label_family{{"a"}, {"a", "b", "c"}}};
  const auto half = label_set{}.with(multiset{"a"});
  BOOST_TEST(large.includes(small));
  BOOST_TEST(!small.includes(large));
  BOOST_TEST(!large.includes(label_set{label_family{{"b"}, {"a", "b"}}}));
  BOOST_TEST(small.includes(half));
  BOOST_TEST(!half.with(multiset{"b"}).includes(small));
  BOOST_TEST(half.with(multiset{"a", "b"}).includes(small));
}

BOOST_AUTO_TEST_SUITE_END()
