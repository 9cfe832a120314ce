#include <homonym/internal/runtime/cluster/replica/members/first_batch.hpp>

#include "support/common.hpp"

BOOST_AUTO_TEST_SUITE(first_batch_test)

constexpr duration in_2026 = std::chrono::years{56};

BOOST_AUTO_TEST_CASE(a_later_restore_of_one_backup_passes_the_fences_of_an_earlier) {
  const auto backed_up = restored_head(17, in_2026).revision.get() + 5;
  const auto first = restored_head(revision_number{backed_up}, in_2026 + 10min).revision.get();
  BOOST_TEST(first > backed_up + 100'000'000);
  BOOST_TEST(restored_head(revision_number{backed_up}, in_2026 + 30min).revision.get() >
             first + 100'000'000);
}

BOOST_AUTO_TEST_CASE(a_clock_that_is_plainly_wrong_is_not_believed) {
  const auto far = std::uint64_t{1} << 32U;
  BOOST_TEST(restored_head(17, 1min).revision.get() == 17 + far);
  const auto backed_up = restored_head(17, in_2026).revision.get();
  BOOST_TEST(restored_head(revision_number{backed_up}, in_2026 - 1h).revision.get() ==
             backed_up + far);
}

BOOST_AUTO_TEST_CASE(a_new_cluster_begins_at_the_clock_and_stays_exact_in_json) {
  const auto first_revision = [](duration wall) {
    return founding_head({{1}, wall}).revision.get();
  };
  BOOST_TEST(first_revision(in_2026 + 1s) == first_revision(in_2026) + 1'000'000);
  BOOST_TEST(first_revision(1min) == 0U);
  BOOST_TEST(first_revision(std::chrono::years{300}) == 0U);
  BOOST_TEST(restored_head(17, std::chrono::years{300}).revision.get() < std::uint64_t{1} << 53U);
}

BOOST_AUTO_TEST_SUITE_END()
