#include <homonym/internal/actors/random_source.hpp>
#include <homonym/internal/messages/wire.hpp>
#include <homonym/internal/runtime/cluster/replica/basics/lock_interface.hpp>
#include <homonym/internal/runtime/cluster/replica/ledger/lease_table.hpp>

#include "support/common.hpp"

BOOST_AUTO_TEST_SUITE(lease_table_test)

struct stepped_table {
  void apply(const std::vector<lease_entry>& entries) {
    ++batch;
    for (const auto& entry : entries)
      table.apply(entry, batch, revision);
  }

  claim_entry claiming(lease_stamp id, std::uint32_t slots = 1, batch_number place = 0) const {
    return {id, {"lock", slots, 10s}, place, batch};
  }

  /// Each as ID:SLOT@FENCE.
  std::string holders() const {
    std::string all;
    for (const auto* each : table.holders_of("lock"))
      all += std::to_string(each->id) + ':' + std::to_string(each->slot.value()) + '@' +
             std::to_string(each->fence.get()) + ' ';
    return all;
  }

  lease_table table{4};
  batch_number batch = 0;
  revision_number revision = 0;
};

BOOST_FIXTURE_TEST_CASE(a_grant_takes_the_lowest_free_slot, stepped_table) {
  apply({claiming(1, 3), claiming(2, 3), claiming(3, 3)});
  apply({release_entry{2}, release_entry{1}, claiming(4, 3), claiming(5, 2)});
  BOOST_TEST(holders() == "4:0@6 3:2@3 ");
  BOOST_TEST((table.end_of(5)->fate == claim_fate::other_slots));
  apply({release_entry{3}, release_entry{4}});
  BOOST_TEST(!table.slots_of("lock"));
}

BOOST_FIXTURE_TEST_CASE(waiters_are_called_in_order_and_hold_once_they_answer, stepped_table) {
  apply({claiming(1)});
  apply({claiming(9)});
  apply({claiming(8)});
  apply({claiming(7), release_entry{9}, claiming(10, 1, 2)});
  apply({renewal_entry{10}, release_entry{1}, claiming(2)});
  BOOST_TEST(holders() == "");
  apply({renewal_entry{10}}); // It was on its way before the call.
  BOOST_TEST(holders() == "");
  apply({renewal_entry{8, 8}, renewal_entry{10, 10}});
  BOOST_TEST(holders() == "10:0@3 ");
  apply({release_entry{10}});
  apply({expiry_entry{8, batch}, renewal_entry{2, 2}, renewal_entry{7, 7}});
  BOOST_TEST(holders() == "7:0@5 ");
}

BOOST_FIXTURE_TEST_CASE(a_later_renewal_voids_a_lapse, stepped_table) {
  apply({claiming(1)});
  apply({renewal_entry{1}, expiry_entry{1, 1}});
  BOOST_TEST(holders() == "1:0@1 ");
  apply({expiry_entry{1, 2}, renewal_entry{1}});
  BOOST_TEST(holders() == "");
}

BOOST_FIXTURE_TEST_CASE(a_claim_is_granted_once_however_late_its_repeat, stepped_table) {
  const auto first = claiming(1, 2);
  const auto overtaken = claiming(2, 2);
  apply({first, first, release_entry{2}, overtaken});
  BOOST_TEST(holders() == "1:0@1 ");
  apply({release_entry{1}, first});
  apply({release_entry{11}, release_entry{12}, release_entry{13}, release_entry{14}});
  BOOST_TEST(table.end_of(1) == nullptr);
  apply({first, overtaken});
  BOOST_TEST(holders() == "");
}

BOOST_FIXTURE_TEST_CASE(a_full_table_refuses_until_there_is_room, stepped_table) {
  const std::string note(lock_limits::note_bytes, 'n');
  const auto fitting = lock_limits::total_bytes / (4 + note.size() + lock_limits::bytes_each);
  for (lease_stamp id = 1; id <= fitting + 1; ++id)
    apply({claim_entry{id, {"lock", 1, 10s, note}}});
  BOOST_TEST(table.leases() + table.waiters() == fitting);
  BOOST_TEST((table.end_of(fitting + 1)->fate == claim_fate::no_room));
  apply({release_entry{2}, claim_entry{fitting + 2, {"lock", 1, 10s, note}}});
  BOOST_TEST(table.find(fitting + 2) != nullptr);
}

BOOST_AUTO_TEST_CASE(a_table_that_copies_changes_goes_on_like_one_that_applied_them) {
  random_source random{1};
  stepped_table source;
  stepped_table follower;
  batch_number asked_at = 0;
  lease_stamp made = 1;
  int partial_copies = 0;
  for (int step = 0; step < 5000; ++step) {
    const auto recent = [&] { return made - random.below(std::min<lease_stamp>(made, 6)); };
    const std::vector<lease_entry> choices{
        source.claiming(++made, 2), renewal_entry{recent(), made % 3}, release_entry{recent()},
        release_entry{made - made / 9}, expiry_entry{recent(), source.batch}};
    const std::vector entries{random.pick(choices), random.pick(choices)};
    if (follower.batch == source.batch && random.chance(0.7))
      follower.apply(entries);
    source.apply(entries);
    if (!random.chance(0.4))
      continue;
    const auto changes = source.table.changes_since(std::exchange(asked_at, source.batch));
    partial_copies += changes.since > 0 ? 1 : 0;
    follower.table.catch_up(changes, std::exchange(follower.batch, source.batch));
    follower.revision = source.revision;
    BOOST_REQUIRE(to_wire(follower.table.changes_since(0)) ==
                  to_wire(source.table.changes_since(0)));
    BOOST_REQUIRE_EQUAL(follower.holders(), source.holders());
  }
  BOOST_TEST(partial_copies > 500);
}

BOOST_AUTO_TEST_SUITE_END()
