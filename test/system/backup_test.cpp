#include <csignal>
#include <thread>

#include <homonym/internal/actors/random_source.hpp>
#include <homonym/internal/runtime/base/text_file.hpp>

#include "support/cluster.hpp"

BOOST_AUTO_TEST_SUITE(backup_test)

using namespace std::string_literals;

struct cluster_with_data : cluster {
  cluster_with_data() {
    start_voters(3, [this](int) { return words{"--id", "a", "--cluster", "shop"} + joining(3); });
    for (const auto& [key, text] : data)
      BOOST_REQUIRE(put(1, key, text).status == 200U);
  }

  finished_program back_up() const {
    return run_homonym({"backup", file, "--api", api_address(2)});
  }

  finished_program restore(const std::string& from, int node, const std::string& size = "1") const {
    return run_homonym({"restore", from, "--data-dir", data_dir(node), "--size", size});
  }

  void start_new(int node, const std::string& size, int seed) {
    start(node, {"--id", "a", "--cluster", "shop", "--size", size, "--data-dir", data_dir(node),
                 "--join", peer_address(seed)});
  }

  void require_data_at(int node) {
    await_health(node, 200);
    for (const auto& [key, text] : data)
      BOOST_TEST((put(node, key, "second value").body == text), key);
  }

  const std::string file = path("monday.backup");
  std::map<std::string, std::string> data{{"empty", ""},
                                          {"東京", "\xff"},
                                          {"two", "\0\xfe"s},
                                          {"three", "\xff\0z"s},
                                          {"large", std::string(65'536, 'x')}};
};

BOOST_FIXTURE_TEST_CASE(a_backup_under_load_founds_a_cluster_of_another_size, cluster_with_data) {
  for (int key = 0; key < 40; ++key)
    BOOST_REQUIRE(
        put(3, "page" + std::to_string(key), data["page" + std::to_string(key)] = data["large"])
            .status == 200U);
  {
    const std::jthread load{[this](const std::stop_token& stop) {
      for (int key = 0; key < 100'000 && !stop.stop_requested(); ++key)
        put(1, "load" + std::to_string(key), "v");
    }};
    BOOST_TEST(back_up().code == 0);
  }
  const auto last_of_old = put(1, "after the backup", "old").revision.value();
  const auto restored = restore(file, 4, "2");
  BOOST_TEST(mentions(restored.out, "is lost, and such a key can now take another value"));
  start_new(4, "2", 4);
  start_new(5, "2", 4);
  require_data_at(5);
  BOOST_TEST(get(5, "two").revision.value() == get(1, "two").revision.value());
  BOOST_TEST(put(5, "after the backup", "new").revision.value() > last_of_old + 10'000);
}

BOOST_FIXTURE_TEST_CASE(a_lone_survivor_is_restored_and_the_old_cluster_refused,
                        cluster_with_data) {
  BOOST_TEST(mentions(restore(data_dir(1), 4).err, "in use by a running node"));
  BOOST_TEST(put(1, "last", data["last"] = "acknowledged, and perhaps not saved").status == 200U);
  for (int node = 1; node <= 3; ++node)
    kill(node);
  const auto source = contents_of_folder(data_dir(1));
  BOOST_TEST(restore(data_dir(1), 4, "3").code == 0);
  BOOST_TEST((contents_of_folder(data_dir(1)) == source));
  for (int node = 4; node <= 6; ++node)
    start_new(node, "3", 4);
  require_data_at(6);
  start_new(2, "3", 4);
  await_log(4, "ignoring " + peer_address(2) + R"(: it is of another cluster called "shop")");
  BOOST_TEST(put(2, "stray", "v", "200ms").status == 503U);
}

BOOST_FIXTURE_TEST_CASE(a_key_that_was_only_voted_on_is_named_as_a_guess, cluster_with_data) {
  kill(2);
  kill(3);
  BOOST_TEST(put(1, "open", "v", "500ms").status == 503U);
  kill(1);
  const auto said = restore(data_dir(1), 4).out;
  BOOST_TEST(mentions(said, "after revision " + revision_text(5) + ','));
  BOOST_TEST(mentions(said, "not surely, the decision:\n  open\n"));
}

BOOST_FIXTURE_TEST_CASE(a_node_between_two_clusters_copies_only_the_one_that_it_joins,
                        cluster_with_data) {
  BOOST_REQUIRE(back_up().code == 0);
  BOOST_REQUIRE(put(1, "after the backup", "old").status == 200U);
  BOOST_REQUIRE(restore(file, 4, "3").code == 0);
  start_new(4, "3", 4);
  make_faulty(5);
  start_new(5, "3", 9);
  await_status({5}, R"("count":1)");

  // It hears of the new roster first, and of the old cluster while that is still unsaved.
  set_fault(5, "hung-sync", true);
  start_new(4, "3", 5);
  await_log(5, "a sync has hung");
  start_new(1, "3", 5);
  await_status({5}, R"("count":5)");
  BOOST_TEST(mentions(call(5, "GET", "/v1/status").body, R"("decisions":0)"));
  set_fault(5, "hung-sync", false);
  await_log(5, "it is of another cluster");
  await_status({5}, R"("decisions":5)");
}

BOOST_FIXTURE_TEST_CASE(damage_and_a_directory_in_use_are_refused_and_nothing_is_left,
                        cluster_with_data) {
  BOOST_REQUIRE(back_up().code == 0);
  BOOST_TEST(mentions(restore(file, 1).err, "locked by a running node"));
  kill(1);
  BOOST_TEST(mentions(restore(file, 1).err, "is not empty"));
  BOOST_TEST(mentions(
      run_homonym({"restore", data_dir(1), "--data-dir", data_dir(1) + "/new", "--size", "1"}).err,
      "inside the source"));
  const auto whole = contents_of(file);
  random_source random{1};
  for (int trial = 0; trial < 40; ++trial) {
    auto bad = whole;
    const auto place = trial % 4 < 2 ? random.below(60) : whole.size() - 1 - random.below(60);
    if (trial % 2 == 0)
      bad[place] = static_cast<char>(bad[place] ^ (1 << random.below(8)));
    else
      bad.resize(place);
    const auto refused = restore(write("bad.backup", bad), 4);
    BOOST_TEST((refused.code == 2 || refused.code == 4), place);
    BOOST_TEST(contents_of_folder(data_dir(4)).empty());
  }
  write_file(data_dir(1) + "/homonym.journal-1", "");
  BOOST_TEST(mentions(restore(data_dir(1), 4).err, data_dir(1) + "/homonym.journal-1 is corrupt"));

  // A backup that fails leaves the last one as it was.
  kill(3);
  BOOST_TEST(run_homonym({"backup", file, "--api", api_address(2), "--timeout", "100ms"}).code ==
             3);
  BOOST_TEST((contents_of(file) == whole));
  for (const auto& entry : std::filesystem::directory_iterator{path("")})
    BOOST_TEST(!entry.path().filename().string().starts_with("monday.backup."));
}

BOOST_FIXTURE_TEST_CASE(a_stale_backup_needs_no_majority_but_a_ledger, cluster_with_data) {
  await_status({2}, R"("decisions":5)");
  kill(1);
  kill(3);
  const words stale{"backup", file, "--stale", "--timeout", "200ms", "--api"};
  const auto made = run_homonym(stale + words{api_address(2)});
  BOOST_TEST(made.code == 0);
  BOOST_TEST(
      mentions(made.out, "may have acknowledged decisions after revision " + revision_text(5)));
  start(5, {"--id", "a", "--size", "3"});
  await_health(5, 503);
  BOOST_TEST(run_homonym(stale + words{api_address(5)}).code == 3);
  kill(2);
  BOOST_TEST(restore(file, 4).code == 0);
  start_new(4, "1", 4);
  require_data_at(4);
}

BOOST_FIXTURE_TEST_CASE(an_interrupted_restore_starts_no_node_and_can_be_repeated,
                        cluster_with_data) {
  BOOST_REQUIRE(back_up().code == 0);
  for (int node = 1; node <= 3; ++node)
    kill(node);
  for (const auto& source : {file, data_dir(1)}) {
    int interruptions = 0;
    for (int step = 1; !std::filesystem::exists(data_dir(4) + "/homonym.db"); ++step) {
      run_program({"env", std::string{"LD_PRELOAD="} + HOMONYM_FAULTS_LIBRARY,
                   "HOMONYM_DIE_AT_STEP=" + std::to_string(step), HOMONYM_COMMAND, "restore",
                   source, "--data-dir", data_dir(4), "--size", "1"});
      if (std::filesystem::exists(data_dir(4) + "/homonym.db"))
        break;
      BOOST_TEST(restore(write("not.backup", "text"), 4).code == 2);
      start_new(4, "1", 4);
      await([&] { return (*this)[4].exit_code().has_value(); }, "the refusal");
      BOOST_REQUIRE(mentions((*this)[4].err(), "a restore that was interrupted"));
      ++interruptions;
    }
    BOOST_TEST(interruptions > 5);
    start_new(4, "1", 4);
    require_data_at(4);
    kill(4);
    std::filesystem::remove_all(data_dir(4));
  }
}

BOOST_FIXTURE_TEST_CASE(a_backup_follows_a_symbolic_link, cluster_with_data) {
  std::filesystem::create_directory(path("archive"));
  std::filesystem::create_symlink("archive/latest", file);
  for (const auto* state : {"dangling", "whole"}) {
    BOOST_TEST(back_up().code == 0, state);
    BOOST_TEST(std::filesystem::is_symlink(file), state);
  }
  BOOST_TEST(restore(path("archive/latest"), 4).code == 0);
}

BOOST_FIXTURE_TEST_CASE(exchanged_journal_files_are_named_as_the_damage, cluster_with_data) {
  kill(1);
  const auto journal = data_dir(1) + "/homonym.journal-";
  std::filesystem::rename(journal + '0', path("aside"));
  std::filesystem::rename(journal + '1', journal + '0');
  std::filesystem::rename(path("aside"), journal + '1');
  restart(1);
  BOOST_TEST((*this)[1].wait() == 4);
  for (const auto& said : {(*this)[1].err(), restore(data_dir(1), 4).err})
    BOOST_TEST(mentions(said, journal + "0 is corrupt: it holds what belongs in the other"));
}

BOOST_FIXTURE_TEST_CASE(version_1_of_a_backup_is_these_bytes, cluster) {
  const auto file =
      write("pinned", "HMNYBKUP\1\0\0\0\7\270Sv'\0\1\7\1k\1v\0\0\0\6r9$\237\1\1c\7\1\0"s);
  BOOST_TEST(run_homonym({"restore", file, "--data-dir", data_dir(1), "--size", "1"}).code == 0);
  start(1, {"--id", "a", "--cluster", "c", "--size", "1", "--data-dir", data_dir(1)});
  await_health(1, 200);
  BOOST_TEST(get(1, "k").revision.value() == 7U);
}

BOOST_AUTO_TEST_SUITE_END()
