#include <homonym/internal/runtime/base/phrases.hpp>
#include <homonym/internal/runtime/base/text_file.hpp>
#include <homonym/internal/runtime/cluster/storage/sqlite.hpp>

#include "support/cluster.hpp"

// Each archive holds three voters as a SIGKILL left them. In format 1, each has decisions that
// another lacks, and the last acknowledged ones exist only as votes. In format 2, one seat has been
// swapped, its voter lags, the last decisions and leases are in the journals alone, and there is a
// backup. Format 3 has been resized, and has request tokens, mixed slots and a revocation.
BOOST_AUTO_TEST_SUITE(upgrade_test)

namespace fs = std::filesystem;

struct old_cluster : cluster {
  explicit old_cluster(int format = 1) {
    const auto archive =
        HOMONYM_SOURCE_DIR "/test/system/format-" + std::to_string(format) + ".tar.gz";
    BOOST_REQUIRE(run_program({"tar", "--no-same-owner", "-C", path(""), "-xf", archive}).code ==
                  0);
  }

  void upgrade(int node, const std::string& size = "3") {
    start(node, words{"--id", "a", "--size", size, "--data-dir", data_dir(node), "--period", "20ms",
                      "--replace-after", "1s"} +
                    joining(3));
  }

  void require_all_at(int node) {
    await_health(node, 200);
    const auto lines = split_at(contents_of(path("acknowledged.txt")), '\n');
    BOOST_REQUIRE(lines.size() > 30U);
    for (const auto& line : lines)
      if (const auto pair = split_at(line, ' '); pair.size() == 2)
        BOOST_REQUIRE_MESSAGE(put(node, pair[0], "second value").body == pair[1], line);
  }
};

BOOST_AUTO_TEST_CASE(every_majority_has_all_that_was_acknowledged) {
  for (int trial = 0; trial < 9; ++trial) {
    old_cluster nodes{1 + trial / 3};
    const int late = 1 + trial % 3;
    const int first = 1 + late % 3;
    nodes.upgrade(first);
    nodes.await_health(first, 503, "a majority");
    BOOST_TEST(nodes.get(first, "unknown", "50ms").status == 503U);
    nodes.upgrade(1 + first % 3);
    nodes.require_all_at(first);
    BOOST_TEST(nodes.put(first, "new", "v").body == "v");
    nodes.upgrade(late);
    nodes.require_all_at(late);
    if (trial >= 3)
      BOOST_TEST(nodes.call(late, "GET", "/v1/locks/kept").body ==
                 contents_of(nodes.path("holders.json")));
    BOOST_TEST(nodes.call(late, "GET", "/v1/decisions").body ==
               nodes.call(first, "GET", "/v1/decisions").body);
  }
}

BOOST_AUTO_TEST_CASE(it_may_be_killed_at_any_step) {
  int step = 0;
  for (bool was_killed = true; was_killed;) {
    old_cluster nodes;
    nodes.upgrade(2);
    nodes.wrap(1, {"env", "LD_PRELOAD=" HOMONYM_FAULTS_LIBRARY,
                   "HOMONYM_DIE_AT_STEP=" + std::to_string(++step)});
    nodes.upgrade(1);
    nodes.await(
        [&] { return nodes[1].exit_code() || nodes.call(1, "GET", "/healthz").status == 200; },
        "its end");
    was_killed = nodes[1].exit_code().has_value();
    nodes.wrap(1, {});
    nodes.upgrade(1);
    nodes.require_all_at(1);
  }
  BOOST_TEST(step > 12);
}

BOOST_FIXTURE_TEST_CASE(an_upgraded_cluster_refills_its_seats, old_cluster) {
  upgrade(1);
  upgrade(2);
  upgrade(4);
  await_ready(4);
  kill(1);
  require_all_at(4);
  BOOST_TEST(put(4, "new", "v").body == "v");
}

BOOST_AUTO_TEST_CASE(an_old_cluster_keeps_its_size_under_other_flags_until_it_is_resized) {
  for (const int format : {1, 2}) {
    old_cluster nodes{format};
    nodes.upgrade(1, "1");
    nodes.await_health(1, 503, "a majority of the 3 voters");
    nodes.upgrade(2, "5");
    nodes.upgrade(3, "1");
    nodes.require_all_at(2);
    BOOST_TEST(run_homonym({"resize", "1", "--api", nodes.api_address(1)}).code == 0);
    int last = 0;
    for (int node = 1; node <= 3; ++node) {
      nodes.await_status({node}, R"("seats":1)");
      last = nodes.metric(node, "is_voter") == 1 ? node : last;
    }
    for (int node = 1; node <= 3; ++node)
      nodes.kill(node);
    nodes.restart(last);
    nodes.require_all_at(last);
    BOOST_TEST(nodes.put(last, "new", "v").body == "v");
  }
}

BOOST_FIXTURE_TEST_CASE(an_old_directory_can_be_restored_from, old_cluster) {
  const auto source = contents_of_folder(data_dir(2));
  BOOST_TEST(run_homonym({"restore", data_dir(2), "--data-dir", data_dir(4), "--size", "1"}).code ==
             0);
  BOOST_TEST((contents_of_folder(data_dir(2)) == source));
  start(4, {"--id", "a", "--size", "1", "--data-dir", data_dir(4)});
  require_all_at(4);
}

BOOST_AUTO_TEST_CASE(a_stored_backup_of_version_1_restores_whole) {
  old_cluster nodes{2};
  BOOST_TEST(run_homonym({"restore", nodes.path("ledger.backup"), "--data-dir", nodes.data_dir(4),
                          "--size", "1"})
                 .code == 0);
  nodes.start(4, {"--id", "a", "--size", "1", "--data-dir", nodes.data_dir(4)});
  nodes.require_all_at(4);
}

BOOST_FIXTURE_TEST_CASE(what_is_damaged_or_of_another_cluster_is_not_converted, old_cluster) {
  const auto refused = [this](const std::string& name, int code, std::string_view why) {
    const auto before = contents_of_folder(data_dir(2));
    start(2, {"--cluster", name, "--size", "3", "--data-dir", data_dir(2)});
    BOOST_TEST((*this)[2].wait() == code);
    BOOST_TEST(mentions((*this)[2].err(), why));
    BOOST_TEST((contents_of_folder(data_dir(2)) == before));
  };
  refused("other", 2, "belongs to --cluster homonym --size 3");
  const auto file = data_dir(2) + "/homonym.db-wal";
  auto bytes = contents_of(file);
  bytes[bytes.size() / 2] ^= 1;
  write_file(file, bytes);
  refused("homonym", 4, file + " is corrupt");
}

BOOST_FIXTURE_TEST_CASE(a_stored_directory_of_version_1_opens_whole, cluster) {
  fs::create_directory(data_dir(1));
  database{data_dir(1) + "/homonym.db"}.execute(
      contents_of(HOMONYM_SOURCE_DIR "/test/system/data-version-1.sql").c_str());
  start(1, {"--id", "clone", "--size", "3", "--data-dir", data_dir(1)});
  await_status({1}, R"("decisions":1,"undecided":1,"waiting_for":"a majority of the 3 voters)");
  BOOST_TEST(get(1, "schema").body == "42");
}

BOOST_AUTO_TEST_SUITE_END()
