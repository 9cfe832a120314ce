#include <homonym/internal/actors/random_source.hpp>
#include <homonym/internal/messages/wire.hpp>
#include <homonym/internal/runtime/base/text_file.hpp>
#include <homonym/internal/runtime/cluster/storage/sqlite_store.hpp>

#include "support/common.hpp"

BOOST_AUTO_TEST_SUITE(damage_test)

/// The files of a voter as a SIGKILL leaves them, before and after its last commit.
struct killed_voter : scratch_folder {
  using files = std::map<std::string, std::string>;

  killed_voter() {
    for (const bool ends_in_order : {true, false}) {
      sqlite_store store{path("live")};
      store.load();
      store.save_entry("identity", "someone");
      for (int round = 0; round < 30; ++round) {
        before_last = contents_of_folder(path("live"));
        commit_one(store);
      }
      if (!ends_in_order)
        at_death = contents_of_folder(path("live"));
    }
  }

  void commit_one(sqlite_store& store) {
    const auto name = std::to_string(++made);
    const message vote = msg::ph1{.round = 1, .est = {"voted " + name}, .key = {"open " + name}};
    const msg::decide decided{{std::string(random.below(600), 'v')}, {name}};
    decision_store::batch changes{.votes = {{key_of(vote), std::span{&vote, 1}}}};
    if (random.chance(0.7))
      changes.decisions = {&decided, 1};
    BOOST_REQUIRE(store.commit(changes));
  }

  /// All that a start finds there; none if it refuses, which must leave the files as they were.
  std::optional<std::string> start_from(const files& given) const {
    std::filesystem::remove_all(path("copy"));
    std::filesystem::create_directory(path("copy"));
    for (const auto& [name, bytes] : given)
      write("copy/" + name, bytes);
    try {
      sqlite_store store{path("copy")};
      auto found = store.load_entry("identity").value_or("nobody");
      for (const auto& open : store.load().undecided)
        found += to_wire(open.sent);
      return found + to_wire(store.read_log(0, 1000, SIZE_MAX)) + to_wire(found_by_key(store));
    } catch (const environment_error&) {
      BOOST_TEST((contents_of_folder(path("copy")) == given));
      return std::nullopt;
    }
  }

  std::vector<estimate> found_by_key(sqlite_store& store) const {
    std::vector<estimate> all;
    for (int key = 1; key <= made; ++key)
      all.push_back(store.find({std::to_string(key)}));
    return all;
  }

  random_source random{1};
  int made = 0;
  files before_last;
  files at_death;
};

BOOST_FIXTURE_TEST_CASE(damage_outside_the_last_commit_is_refused_or_harmless, killed_voter) {
  const auto whole = start_from(at_death).value();
  int refusals = 0;
  for (int trial = 0; trial < 800; ++trial) {
    const auto* name = trial % 2 == 0 ? "homonym.db" : "homonym.db-wal";
    auto damaged = at_death;
    auto& bytes = damaged.at(name);
    const std::size_t sector = trial % 8 < 4 ? 0 : trial % 8 < 6 ? 512 : 4096;
    // The end of the log is where a lost commit looks most like a torn one.
    const auto room = before_last.at(name).size();
    const auto from = trial % 3 == 0 ? room - std::min<std::size_t>(room, 20'000) : 0;
    const auto place = random.between(from, room - 1);
    if (const auto first = sector > 0 ? place / sector * sector : 0; sector > 0)
      std::fill_n(&bytes[first], std::min(sector, room - first), '\0');
    else
      bytes[place] = static_cast<char>(bytes[place] ^ (1 << random.below(8)));
    const auto found = start_from(damaged);
    refusals += found ? 0 : 1;
    BOOST_TEST((!found || found == whole), name << " at " << place << ", sector " << sector);
  }
  BOOST_TEST(refusals > 400);
}

BOOST_FIXTURE_TEST_CASE(a_torn_last_commit_still_starts, killed_voter) {
  const auto whole = start_from(at_death).value();
  const auto earlier = start_from(before_last).value();
  const auto synced = before_last.at("homonym.db-wal").size();
  for (int trial = 0; trial < 200; ++trial) {
    auto torn = at_death;
    auto& bytes = torn.at("homonym.db-wal");
    for (auto sector = synced / 512 * 512; sector < bytes.size(); sector += 512)
      if (const auto first = std::max(sector, synced); random.chance(0.1))
        std::fill_n(&bytes[first], std::min(bytes.size(), sector + 512) - first, '\0');
    if (trial % 2 == 0)
      bytes.resize(random.between(synced, bytes.size()));
    const auto found = start_from(torn);
    BOOST_TEST((found == earlier || found == whole), "trial " << trial);
  }
}

BOOST_FIXTURE_TEST_CASE(a_log_without_its_database_is_refused, killed_voter) {
  at_death.erase("homonym.db");
  BOOST_TEST(!start_from(at_death));
}

BOOST_AUTO_TEST_SUITE_END()
