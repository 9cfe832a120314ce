#include <homonym/internal/runtime/cluster/storage/sqlite_store.hpp>

#include "support/common.hpp"

BOOST_AUTO_TEST_SUITE(sqlite_store_test)

struct reopenable_store : scratch_folder {
  reopenable_store() { reopen(); }

  /// Returns what is undecided.
  std::vector<resumption> reopen() {
    store.reset();
    store = std::make_unique<sqlite_store>(path("data"));
    return store->load().undecided;
  }

  void commit(const std::vector<message>& votes,
              const std::vector<msg::decide>& decided = {}) const {
    decision_store::batch changes{.decisions = decided};
    for (const auto& vote : votes)
      changes.votes.emplace_back(key_of(vote), std::span{&vote, 1});
    BOOST_REQUIRE(store->commit(changes));
  }

  std::string rows_of_votes() {
    store.reset();
    return database{path("data/homonym.db")}.ask("SELECT count(*) FROM votes");
  }

  std::unique_ptr<sqlite_store> store;
};

message vote(round_number round, const char* key, const std::string& text = "v") {
  return msg::ph1{.round = round, .est = {text}, .key = {key}};
}

BOOST_FIXTURE_TEST_CASE(a_vote_outlasts_the_decisions_of_keys_that_share_its_row,
                        reopenable_store) {
  commit({vote(1, "slow"), vote(1, "quick")});
  commit({vote(2, "slow")}, {{{"v"}, {"quick"}}});
  commit({vote(3, "slow")});
  const std::vector<message> wanted{vote(1, "slow"), vote(2, "slow"), vote(3, "slow")};
  for (int life = 0; life < 2; ++life) {
    const auto undecided = reopen();
    BOOST_REQUIRE(undecided.size() == 1U);
    BOOST_TEST((undecided.front().sent == wanted));
    commit({});
  }
  BOOST_TEST(rows_of_votes() == "3");
}

BOOST_FIXTURE_TEST_CASE(spent_rows_go_with_the_next_commit_even_after_a_restart, reopenable_store) {
  const std::string large(200'000, 'x');
  commit({vote(1, "a", large), vote(1, "b", large), vote(1, "c", large)});
  BOOST_TEST(rows_of_votes() == "2");
  BOOST_TEST(reopen().size() == 3U);
  commit({}, {{{"v"}, {"a"}}, {{"v"}, {"b"}}});
  commit({}, {{{"v"}, {"c"}}});
  BOOST_TEST(rows_of_votes() == "1");
  BOOST_TEST(reopen().empty());
  commit({});
  BOOST_TEST(rows_of_votes() == "0");
}

BOOST_AUTO_TEST_SUITE_END()
