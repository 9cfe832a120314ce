#include <homonym/internal/messages/shared_text.hpp>

#include "support/common.hpp"

BOOST_AUTO_TEST_SUITE(shared_text_test)

BOOST_AUTO_TEST_CASE(it_compares_as_a_string_does_on_both_sides_of_every_boundary) {
  std::vector<std::string> samples{""};
  for (const std::size_t length : {0U, 1U, 7U, 8U, 15U, 16U, 21U, 22U, 23U, 24U, 300U})
    for (const char filler : {'\0', 'a'})
      for (const char last : {'\0', '\x01', 'a', '\xff'})
        samples.push_back(std::string(length, filler) + last);
  for (const auto& one : samples) {
    const shared_text ours{one};
    BOOST_TEST(ours.str() == one);
    BOOST_TEST(ours.empty() == one.empty());
    for (const auto& other : samples) {
      BOOST_TEST(((ours <=> shared_text{other}) == (one <=> other)));
      BOOST_TEST((ours == shared_text{other}) == (one == other));
    }
  }
}

BOOST_AUTO_TEST_CASE(a_copy_of_a_long_text_shares_it_and_outlives_it) {
  const std::string bytes(100, 'x');
  shared_text original{bytes};
  const auto copy = original;
  BOOST_TEST((copy.data() == original.data()));
  original = "short";
  BOOST_TEST(original.view() == "short");
  BOOST_TEST(copy.view() == bytes);
}

BOOST_AUTO_TEST_SUITE_END()
