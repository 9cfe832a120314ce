#include <csignal>
#include <sys/resource.h>

#include <homonym/internal/runtime/base/text_file.hpp>
#include <homonym/internal/runtime/cluster/storage/sqlite.hpp>

#include "support/cluster.hpp"

BOOST_FIXTURE_TEST_SUITE(data_dir_test, cluster)

namespace fs = std::filesystem;

BOOST_AUTO_TEST_CASE(a_node_that_was_away_learns_what_it_missed_unasked) {
  start_voters(3);
  kill(3);
  for (int key = 0; key < 700; ++key)
    BOOST_REQUIRE(put(1 + key % 2, std::to_string(key), "v" + std::to_string(key)).status == 200U);
  restart(3);
  await_status({3}, R"("voter":true,"size":3,"voters_reachable":3,"decisions":700)");
  kill(1);
  kill(2);
  BOOST_TEST(get(3, "699").body == "v699");
}

BOOST_AUTO_TEST_CASE(a_wiped_directory_comes_back_as_an_observer) {
  start_voters(3);
  BOOST_TEST(put(3, "k", "v").body == "v");
  kill(3);
  fs::remove_all(data_dir(3));
  restart(3);
  await_log(3, "its data directory is new, wiped");
  await_status({3}, R"("voter":false,"size":3,"voters_reachable":2,"decisions":1)");
}

BOOST_AUTO_TEST_CASE(a_live_copy_is_found_out_and_never_votes_again) {
  start_voters(3);
  kill(3);
  fs::copy(data_dir(3), data_dir(4));
  restart(3);
  await_status({1, 2, 3}, R"("voters_reachable":3)");
  start(4, words{"--id", "clone", "--size", "3", "--data-dir", data_dir(4)} + joining(1));
  await_log(4, "another live node has a copy of this data directory");
  await_status({1, 2, 3, 4},
               R"("count":4,"trusted":{"clone":4},"leader":"clone","multiplicity":3)");
  BOOST_TEST(!mentions((*this)[4].err(), "voting, as"));
  await_status({3}, R"("voter":true)");
  kill(3);
  restart(4);
  await_log(4, "this node is an observer");
}

BOOST_AUTO_TEST_CASE(a_copy_of_a_running_node_leaves_it_its_vote) {
  start_voters(3);
  BOOST_TEST(put(3, "k", "v").body == "v");
  await_status({3}, R"("decisions":1)");
  fs::copy(data_dir(3), data_dir(4));
  start(4, words{"--id", "clone", "--size", "3", "--data-dir", data_dir(4)} + joining(1));
  await_log(4, "That one keeps the vote");
  await_status(
      {3}, R"("count":4,"trusted":{"clone":4},"leader":"clone","multiplicity":3,"is_leader":true)");
}

BOOST_AUTO_TEST_CASE(two_copies_that_have_both_voted_both_retire) {
  start_voters(3);
  (*this)[3].freeze();
  fs::copy(data_dir(3), data_dir(4));
  start(4, words{"--id", "clone", "--size", "3", "--data-dir", data_dir(4)} + joining(2));
  await_status({4}, R"("voter":true)");
  (*this)[3].signal(SIGCONT);
  await_log(3, "the cluster has lost a voter");
  await_log(4, "the cluster has lost a voter");
  await_status({3, 4}, R"("voter":false,"size":3,"voters_reachable":2)");
  BOOST_TEST(put(3, "k", "v").body == "v");
}

BOOST_AUTO_TEST_CASE(a_directory_that_cannot_be_trusted_is_refused_and_left_untouched) {
  start_voters(1);
  BOOST_TEST(put(1, "k", "precious").status == 200U);
  BOOST_TEST(put(1, "later", "v").status == 200U); // A start reads the rows of the last votes.
  const auto file = data_dir(1) + "/homonym.db";
  const auto refused = [&](int code, std::string_view why, const std::string& size = "1") {
    const auto before = contents_of(file);
    const auto ran = run_homonym({"node", "--id", "a", "--listen", peer_address(2), "--size", size,
                                  "--data-dir", data_dir(1), "--propose", "v"});
    BOOST_TEST(ran.code == code);
    BOOST_TEST(mentions(ran.err, why));
    BOOST_TEST(mentions(ran.err, data_dir(1)));
    BOOST_TEST((contents_of(file) == before));
  };
  refused(4, "locked by a running node");
  (*this)[1].signal(SIGTERM);
  BOOST_TEST((*this)[1].wait() == 0);
  refused(2, "belongs to --cluster homonym --size 1", "3");

  const auto good = contents_of(file);
  for (const auto& bad : {std::string{}, std::string(8192, 'x'), good.substr(0, good.size() / 2),
                          good.substr(0, 4096) + std::string(4096, 'x') + good.substr(8192)}) {
    write_file(file, bad);
    refused(4, "is corrupt");
  }
  write_file(file, good);
  {
    database newer{file};
    newer.allow_checkpoint_on_close();
    newer.execute("PRAGMA user_version = 2");
  }
  refused(4, "has format version 2");

  auto flipped = good;
  flipped[flipped.find("precious")] = 'P';
  write_file(file, flipped);
  restart(1);
  await_status({1}, R"("voter":true)");
  BOOST_TEST(get(1, "k").status != 200U);
  BOOST_TEST((*this)[1].wait() == 4);
  BOOST_TEST(mentions((*this)[1].err(), "does not match its checksum"));
}

BOOST_AUTO_TEST_CASE(on_a_full_disk_nothing_is_acknowledged_until_there_is_room) {
  start_voters(1);
  BOOST_TEST(put(1, "before", "v").status == 200U);
  const auto allow_bytes = [this](rlim_t bytes) {
    const rlimit limit{bytes, RLIM_INFINITY};
    BOOST_REQUIRE(prlimit((*this)[1].pid(), RLIMIT_FSIZE, &limit, nullptr) == 0);
  };
  allow_bytes(4096);
  BOOST_TEST(put(1, "during", "v", "1s").status == 503U);
  BOOST_TEST(mentions(put(1, "also", "v").body, "room in the data directory"));
  BOOST_TEST(call(1, "GET", "/healthz").status == 503U);
  BOOST_TEST(get(1, "before").body == "v");
  allow_bytes(RLIM_INFINITY);
  await([&] { return put(1, "after", "v").status == 200; }, "recovery");
  restart(1);
  await_status({1}, R"("voter":true)");
  BOOST_TEST(get(1, "after").body == "v");
}

BOOST_AUTO_TEST_CASE(a_stored_directory_of_version_1_opens_whole) {
  fs::create_directory(data_dir(1));
  database{data_dir(1) + "/homonym.db"}.execute(
      contents_of(HOMONYM_SOURCE_DIR "/test/system/data-version-1.sql").c_str());
  start(1, {"--id", "clone", "--size", "3", "--data-dir", data_dir(1)});
  await_status({1}, R"("decisions":1,"undecided":1,"waiting_for":"a majority of the 3 voters)");
  BOOST_TEST(get(1, "schema").body == "42");
}

BOOST_AUTO_TEST_SUITE_END()
