#include <csignal>
#include <unistd.h>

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
  const auto file = data_dir(1) + "/homonym.db";
  const auto refused = [&](int code, std::string_view why, const std::string& name = "homonym") {
    const auto before = contents_of(file);
    const auto ran = run_homonym({"node", "--id", "a", "--listen", peer_address(2), "--size", "1",
                                  "--cluster", name, "--data-dir", data_dir(1), "--propose", "v"});
    BOOST_TEST(ran.code == code);
    BOOST_TEST(mentions(ran.err, why));
    BOOST_TEST(mentions(ran.err, data_dir(1)));
    BOOST_TEST((contents_of(file) == before));
  };
  refused(4, "locked by a running node");
  (*this)[1].signal(SIGTERM);
  BOOST_TEST((*this)[1].wait() == 0);
  refused(2, "belongs to --cluster homonym --size 1", "other");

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
    newer.execute("PRAGMA user_version = 4");
  }
  refused(4, "has format version 4");

  auto flipped = good;
  flipped[flipped.find("precious")] = 'P';
  write_file(file, flipped);
  refused(4, "does not match its checksum");
}

BOOST_AUTO_TEST_CASE(on_a_full_disk_nothing_is_acknowledged_until_there_is_room) {
  start_voters(1);
  BOOST_TEST(put(1, "before", "v").status == 200U);
  limit_file_size(1, 4096);
  BOOST_TEST(put(1, "during", "v", "1s").status == 503U);
  BOOST_TEST(mentions(put(1, "also", "v").body, "room in the data directory"));
  BOOST_TEST(call(1, "GET", "/healthz").status == 503U);
  BOOST_TEST(get(1, "before").body == "v");
  limit_file_size(1);
  await([&] { return put(1, "after", "v").status == 200; }, "recovery");
  restart(1);
  await_status({1}, R"("voter":true)");
  BOOST_TEST(get(1, "after").body == "v");
}

BOOST_AUTO_TEST_CASE(a_full_disk_under_a_node_without_a_directory_passes_too) {
  start(1, {"--id", "a", "--size", "1"});
  await_health(1, 200);
  const std::string large(60'000, 'x');
  BOOST_TEST(put(1, "before", large).status == 200U);
  limit_file_size(1, 4096);
  int key = 0;
  await([&] { return put(1, std::to_string(++key), large, "1s").status == 503; }, "a refusal");
  await_health(1, 503, "room in the folder for temporary files");
  BOOST_TEST((get(1, "before").body == large));
  limit_file_size(1);
  await([&] { return put(1, "after", "v").status == 200; }, "recovery");
}

BOOST_AUTO_TEST_CASE(a_flipped_bit_among_the_commits_is_named_and_nothing_is_touched) {
  start_voters(3);
  kill(3);
  for (int key = 0; key < 20; ++key)
    BOOST_REQUIRE(put(1, std::to_string(key), "first").status == 200U);
  kill(1);
  kill(2);
  const auto file = data_dir(2) + "/homonym.journal-1";
  auto bytes = contents_of(file);
  bytes[bytes.find("first", bytes.find_last_not_of('\0') / 2)] ^= 1;
  write_file(file, bytes);
  const auto before = contents_of_folder(data_dir(2));
  restart(2);
  restart(3);
  await([&] { return (*this)[2].exit_code().has_value(); }, "the refusal");
  BOOST_TEST((*this)[2].wait() == 4);
  BOOST_TEST(mentions((*this)[2].err(), file + " is corrupt"));
  BOOST_TEST((contents_of_folder(data_dir(2)) == before));
}

BOOST_AUTO_TEST_CASE(a_node_whose_directory_is_deleted_stops_voting_and_says_why) {
  start_voters(3);
  BOOST_TEST(put(1, "before", "v").status == 200U);
  fs::remove_all(data_dir(1));
  fs::remove(data_dir(2) + "/homonym.db");
  BOOST_TEST(put(3, "after", "v", "1s").status == 503U);
  fs::rename(data_dir(3), data_dir(4)); // An idle node notices too.
  for (const int node : {1, 2, 3}) {
    await_health(node, 503, "has been deleted, moved or replaced");
    await_log(node, "not voting");
  }
  BOOST_TEST(get(1, "before").body == "v");
}

BOOST_AUTO_TEST_CASE(a_busy_or_forbidden_database_is_not_called_corrupt) {
  start_voters(1);
  kill(1);
  const auto refused = [this](std::string_view why) {
    restart(1);
    BOOST_TEST((*this)[1].wait() == 4);
    BOOST_TEST(mentions((*this)[1].err(), why));
    BOOST_TEST(!mentions((*this)[1].err(), "move the directory"));
  };
  const auto file = data_dir(1) + "/homonym.db";
  {
    database visitor{file};
    visitor.ask("SELECT count(*) FROM decisions");
    refused("another program has it open");
  }
  fs::permissions(file, fs::perms::owner_read);
  if (geteuid() == 0)
    wrap(1, {"setpriv", "--bounding-set=-dac_override", "--inh-caps=-dac_override"});
  refused("Permission denied; its owner is user");
}

BOOST_AUTO_TEST_CASE(an_idle_cluster_writes_nothing) {
  start_voters(3);
  BOOST_TEST(put(1, "k", "v").body == "v");
  // Each of these waits for a tick, by which the decision has been saved too.
  const auto await_ticks = [this](int count) {
    for (; count > 0; --count) {
      const auto sent = metric(1, "sent_bytes_total");
      await([&] { return metric(1, "sent_bytes_total") > sent + 50; }, "a tick");
    }
  };
  await_ticks(4);
  const auto before = contents_of_folder(data_dir(1));
  await_ticks(8);
  BOOST_TEST(get(1, "other").status == 404U);
  BOOST_TEST((contents_of_folder(data_dir(1)) == before));
}

BOOST_AUTO_TEST_SUITE_END()
