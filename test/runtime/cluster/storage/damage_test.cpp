#include <fstream>

#include <homonym/internal/actors/random_source.hpp>
#include <homonym/internal/messages/wire.hpp>

#include "runtime/cluster/storage/open_store.hpp"

BOOST_AUTO_TEST_SUITE(damage_test)

/// The files of a voter as a SIGKILL leaves them, before and after its last commit. Both files of
/// the journal, the database and its log all hold something that no other does.
struct killed_voter : scratch_folder {
  using files = std::map<std::string, std::string>;

  killed_voter() {
    const log_sizes small{.generation_bytes = 20 * journal_block, .checkpoint_bytes = 1500};
    for (const bool is_killed : {false, true}) {
      open_store book{path("live"), small};
      book.vote({legacy_end{}});
      for (int round = 0; round < 32; ++round)
        book.vote({next_proposal()});
      before_last = contents_of_folder(path("live"));
      book.vote({proposal_entry{{"last"}, {std::string(10'000, 'v')}}}, false);
      if (is_killed)
        at_death = contents_of_folder(path("live"));
    }
    lay_out(at_death);
  }

  proposal_entry next_proposal() {
    return {{std::to_string(++made)}, {std::string(random.below(300), 'v')}};
  }

  void lay_out(const files& given) const {
    std::filesystem::create_directory(path("copy"));
    for (const auto& [name, bytes] : given)
      write("copy/" + name, bytes);
  }

  void overwrite(const std::string& name, std::size_t at, std::string_view bytes) const {
    std::fstream file{path("copy/" + name), std::ios::in | std::ios::out | std::ios::binary};
    file.seekp(static_cast<std::streamoff>(at)) << bytes;
  }

  /// All that a start finds; none if it refuses.
  std::optional<std::string> start() const try {
    open_store book{path("copy")};
    auto found = to_wire(book->head()) + to_wire(book->journal().carried().messages);
    for (int key = 1; key <= made; ++key)
      found += to_wire(book->find({std::to_string(key)}));
    return found + to_wire(book.scan({0, "", SIZE_MAX, SIZE_MAX}).rows);
  } catch (const environment_error&) {
    return std::nullopt;
  }

  /// Where the last commit lies in that file.
  std::pair<std::size_t, std::size_t> last_commit_in(const std::string& name) const {
    const auto& after = at_death.at(name);
    const auto first = static_cast<std::size_t>(
        std::ranges::mismatch(after, before_last.at(name)).in1 - after.begin());
    return {first / journal_block * journal_block,
            name.find("journal") != name.npos ? 3 * journal_block : 0};
  }

  random_source random{1};
  int made = 0;
  files before_last;
  files at_death;
};

BOOST_FIXTURE_TEST_CASE(damage_outside_the_last_commit_is_refused_or_harmless, killed_voter) {
  const auto whole = start().value();
  std::map<std::string, int> refusals;
  for (const auto& [name, bytes] : at_death) {
    const auto [last_commit, last_bytes] = last_commit_in(name);
    for (std::size_t trial = 0; trial < 150; ++trial) {
      const std::size_t sector = std::array<std::size_t, 3>{1, 512, 4096}.at(trial % 3);
      auto at = random.below(bytes.find_last_not_of('\0') + 1);
      while (sector == 1 && bytes[at] == '\0' && random.chance(0.95))
        at = random.below(bytes.find_last_not_of('\0') + 1);
      at = at / sector * sector;
      if (at >= last_commit && at < last_commit + last_bytes)
        continue;
      const auto sound = bytes.substr(at, sector);
      overwrite(name, at,
                sector == 1 ? std::string(1, static_cast<char>(sound[0] ^ (1 << random.below(8))))
                            : std::string(sound.size(), '\0'));
      const auto found = start();
      refusals[name] += found ? 0 : 1;
      BOOST_TEST((!found || found == whole), name << " at " << at << ", sector " << sector);
      overwrite(name, at, sound);
    }
  }
  BOOST_TEST(refusals["homonym.db"] > 20);
  BOOST_TEST(refusals["homonym.db-wal"] > 20);
  BOOST_TEST(refusals["homonym.journal-0"] + refusals["homonym.journal-1"] > 20);
  BOOST_TEST((contents_of_folder(path("copy")) == at_death));
}

BOOST_FIXTURE_TEST_CASE(a_torn_last_commit_still_starts, killed_voter) {
  const auto whole = start().value();
  int torn_starts = 0;
  for (const std::string name : {"homonym.journal-0", "homonym.journal-1"}) {
    const auto [first, length] = last_commit_in(name);
    for (int trial = 0; trial < 50 && first < at_death.at(name).size(); ++trial) {
      for (auto at = first; at < first + length; at += 512)
        overwrite(name, at, (random.chance(0.1) ? before_last : at_death).at(name).substr(at, 512));
      const auto found = start();
      BOOST_TEST(found.has_value());
      torn_starts += found != whole ? 1 : 0;
    }
  }
  BOOST_TEST(torn_starts > 20);
}

BOOST_FIXTURE_TEST_CASE(a_file_that_is_missing_or_emptied_is_refused_or_harmless, killed_voter) {
  const auto whole = start().value();
  for (const auto& [name, bytes] : at_death) {
    for (const std::size_t length : {SIZE_MAX, std::size_t{0}, bytes.size()}) {
      if (const auto file = write("copy/" + name, std::string(length % SIZE_MAX, '\0'));
          length == SIZE_MAX)
        std::filesystem::remove(file);
      const auto found = start();
      BOOST_TEST((!found || found == whole), name << " with " << length << " zeros");
      lay_out(at_death);
    }
  }
}

BOOST_AUTO_TEST_SUITE_END()
