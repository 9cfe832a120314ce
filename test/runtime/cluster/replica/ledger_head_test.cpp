#include <homonym/internal/runtime/cluster/replica/ledger/ledger_head.hpp>

#include "support/common.hpp"

BOOST_AUTO_TEST_SUITE(ledger_head_test)

/// Of three voters.
struct plain_ledger : ledger_rows {
  bool has(const decision_key& key, revision_number /*through*/) override {
    return std::ranges::count(rows, key, &ledger_row::key) > 0;
  }
  void add(ledger_row added) override { rows.push_back(std::move(added)); }

  void apply(const std::vector<log_parcel>& parcels) {
    std::vector<shared_parcel> batch;
    for (const auto& each : parcels)
      batch.push_back(std::make_shared<log_parcel>(each));
    apply_batch(batch, head.last_swap ? head.last_swap->voters.size() : 3, head, leases, *this);
  }

  std::string text() const {
    std::string all;
    for (const auto& [revision, key, decided] : rows)
      all += std::to_string(revision.get()) + ':' + key.text.str() + '=' + decided.text.str() + ' ';
    return all;
  }

  ledger_head head;
  lease_table leases{1};
  std::vector<ledger_row> rows;
};

log_entry proposing(const char* key, const char* text) {
  return proposal_entry{{key}, {text}};
}

BOOST_FIXTURE_TEST_CASE(the_first_proposal_wins_and_only_winners_get_a_revision, plain_ledger) {
  apply({{{1, 1}, {proposing("a", "x"), proposing("a", "y")}},
         {{1, 2}, {proposing("a", "z"), proposing("b", "z")}}});
  BOOST_TEST(text() == "1:a=x 2:b=z ");
}

BOOST_FIXTURE_TEST_CASE(taking_a_parcel_voids_the_others_of_its_seat, plain_ledger) {
  apply({{{1, 1, 5}, {proposing("a", "x")}}, {{1, 1, 6}, {proposing("b", "x")}}});
  apply({{{1, 1, 6}, {proposing("b", "x")}}, {{1, 2, 7}, {proposing("c", "x")}}});
  BOOST_TEST(text() == "1:a=x 2:c=x ");
  BOOST_TEST(head.last_taken_of(1).nonce == 5U);
}

BOOST_FIXTURE_TEST_CASE(it_inherits_decisions_and_the_highest_votes_of_a_majority, plain_ledger) {
  head.inheriting.emplace();
  apply({{{1, 1},
          {legacy_entry{{"a"}, {"stale"}, 9}, legacy_entry{{"b"}, {"late"}, 3}, legacy_end{}}},
         {{1, 3}, {proposing("b", "new")}}});
  BOOST_TEST(text() == "");
  apply({{{2, 2},
          {legacy_entry{{"a"}, {"decided"}}, legacy_entry{{"b"}, {"early"}, 1}, legacy_end{}}}});
  apply({{{3, 3}, {legacy_entry{{"c"}, {"minority"}, 1}, legacy_end{}, proposing("c", "new")}}});
  BOOST_TEST(text() == "1:a=decided 2:b=late 3:c=new ");
}

BOOST_FIXTURE_TEST_CASE(a_swap_is_void_after_any_other, plain_ledger) {
  apply({{{1, 1}, {swap_entry{0, {1, 2, 7}, 3}}}, {{1, 2}, {swap_entry{0, {8, 2, 3}, 1}}}});
  apply({{{2, 2}, {swap_entry{0, {8, 2, 3}, 1}, proposing("a", "x")}},
         {{1, 3}, {proposing("b", "x")}}});
  BOOST_TEST((head.last_swap.value().voters == std::vector<voter_token>{1, 2, 7}));
  BOOST_TEST(text() == "2:a=x ");
}

BOOST_AUTO_TEST_CASE(a_union_is_capped_and_gives_v_for_v_and_v) {
  std::vector<parcel_id> ids;
  for (batch_number born = 1; born.get() <= 2 * most_parcels_in_a_batch; ++born)
    ids.push_back({born, 255, ~born.get()});
  const auto old = batch_of(ids);
  const auto young = batch_of(std::span{ids}.subspan(100));
  BOOST_TEST(parcels_in(old).size() == most_parcels_in_a_batch);
  BOOST_TEST((union_of_batches(young, old) == old && union_of_batches(young, young) == young));
  BOOST_TEST((union_of_batches(batch_of({&ids[1], 1}), batch_of({ids.data(), 1})) ==
              batch_of({ids.data(), 2})));
}

BOOST_FIXTURE_TEST_CASE(a_number_that_is_used_again_inherits_no_parcel, plain_ledger) {
  // Voter 3 moves to seat 1, and a newcomer then gets the number 3.
  apply({{{1, 2}, {swap_entry{0, {3, 2}, 1, {}, true}}}});
  apply({{{1, 1}, {proposing("a", "x")}},
         {{1, 3}, {proposing("b", "x")}},
         {{2, 2}, {swap_entry{1, {3, 2, 4}, 3}}}});
  apply({{{2, 3}, {proposing("c", "x")}}, {{3, 3}, {proposing("d", "x")}}});
  BOOST_TEST(text() == "3:d=x ");
  BOOST_TEST(head.needs_version_3);
}

BOOST_FIXTURE_TEST_CASE(a_swap_changes_one_seat_or_none, plain_ledger) {
  apply({{{1, 1},
          {swap_entry{0, {1}, 2, {}, true}, swap_entry{0, {1, 2, 3, 4, 5}, 5},
           swap_entry{0, {1, 2}, 2}}}});
  BOOST_TEST(head.swaps() == 0U);
}

BOOST_FIXTURE_TEST_CASE(a_late_repeat_of_a_resize_undoes_no_later_one, plain_ledger) {
  apply({{{1, 1}, {resize_entry{0, 5, 1}, resize_entry{1, 2, 2}, resize_entry{0, 5, 1}}}});
  BOOST_TEST(head.last_resize.value().size == 2U);
}

BOOST_AUTO_TEST_SUITE_END()
