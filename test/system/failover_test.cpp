#include <csignal>
#include <list>

#include <homonym/internal/runtime/base/phrases.hpp>

#include "support/locking.hpp"

// Clients that are given several addresses outlive any of their nodes.
BOOST_AUTO_TEST_SUITE(failover_test)

struct roaming_clients : locking_cluster {
  static constexpr int machines = 6;

  roaming_clients() {
    for (int node = 1; node <= 3; ++node)
      start_machine(node);
    for (int node = 1; node <= 3; ++node)
      await_ready(node);
    for (int node = 1; node <= machines; ++node)
      addresses += (node > 1 ? "," : "") + api_address(node);
  }

  void start_machine(int node) {
    start(node, words{"--id", "clone", "--size", "3", "--replace-after", "500ms", "--data-dir",
                      data_dir(node)} +
                    joining(machines));
  }

  words roaming(const words& first, const std::string& script) const {
    auto command = under(1, first, script);
    *std::ranges::find(command, api_address(1)) = addresses;
    return command;
  }

  std::string addresses;
};

BOOST_FIXTURE_TEST_CASE(twenty_callers_run_through_the_replacement_of_every_node, roaming_clients) {
  const std::string until_the_end = "until [ -e end ]; do sleep 0.1; done; ";
  const std::string turn =
      "exec 9>slot$HOMONYM_SLOT; flock -n 9 || echo >>overlaps; echo >>started; " + until_the_end;
  std::list<child_process> callers;
  for (int each = 0; each < 12; ++each)
    callers.emplace_back(roaming({"lock", "job", "--slots", "6", "--ttl", "5s"}, turn));
  for (int each = 0; each < 8; ++each) {
    const auto key = "key" + std::to_string(each % 4);
    callers.emplace_back(roaming({"once", key, "--ttl", "5s"},
                                 "echo >>" + key + "; echo >>started; " + until_the_end));
  }
  await_file("started", std::string(10, '\n'));
  await_metric(1, "lock_waiters", 10);

  for (int node = 1; const int signal : {SIGTERM, SIGKILL, SIGSTOP}) {
    start_machine(node + 3);
    await_ready(node + 3);
    (*this)[node].signal(signal);
    await_metric(node + 3, "swaps_total", node);
    await_status({node + 3}, R"("tolerated_failures":1)");
    ++node;
  }
  take(6, "clock?ttl=5s");
  take(6, "clock?timeout=30s"); // A whole ttl has passed.
  BOOST_TEST(file("started").size() == 10U);
  write("end", "");
  for (auto& caller : callers)
    BOOST_TEST(caller.wait() == 0, caller.err());
  BOOST_TEST(file("started").size() == 16U);
  BOOST_TEST(file("overlaps") == "");
  for (const auto* key : {"key0", "key1", "key2", "key3"})
    BOOST_TEST(file(key) == "\n");
}

BOOST_FIXTURE_TEST_CASE(a_waiter_keeps_its_place_when_its_node_freezes, roaming_clients) {
  const auto fence = take(1, "job?ttl=1h");
  // Of its addresses, only that of node 1 answers at first.
  auto first = under(1, {"lock", "job"}, "echo first >>order");
  *std::ranges::find(first, api_address(1)) += ',' + api_address(4);
  child_process early{first};
  await_metric(2, "lock_waiters", 1);
  child_process late{under(2, {"lock", "job"}, "echo second >>order")};
  await_metric(2, "lock_waiters", 2);
  start_machine(4);
  await_ready(4);
  (*this)[1].freeze();
  take(2, "clock?ttl=6s");
  take(2, "clock?timeout=30s"); // What node 1 has claimed has lapsed by now.
  BOOST_TEST(on_lock(2, "DELETE", "job?fence=" + fence).status == 200U);
  BOOST_TEST(early.wait() + late.wait() == 0);
  BOOST_TEST(file("order") == "first\nsecond\n");
}

BOOST_FIXTURE_TEST_CASE(every_client_passes_over_frozen_dead_and_unknown_nodes, roaming_clients) {
  (*this)[1].freeze();
  const words at{"--api",
                 api_address(1) + ',' + api_address(5) + ",slow.invalid:1," + api_address(2)};
  const words with_a_mock_resolver{"env", std::string{"LD_PRELOAD="} + HOMONYM_FAULTS_LIBRARY,
                                   HOMONYM_COMMAND};
  for (const auto& command : std::vector<words>{{"propose", "k", "v"},
                                                {"get", "k"},
                                                {"list"},
                                                {"status"},
                                                {"members"},
                                                {"locks"},
                                                {"backup", path("backup")},
                                                {"watch", "--timeout", "1s"}}) {
    const auto ran = run_program(with_a_mock_resolver + command + at);
    BOOST_TEST(ran.code == 0, command.front() << ": " << ran.err);
  }
  BOOST_TEST(run_homonym({"status", "--api", api_address(5) + ',' + api_address(6)}).code == 4);
  BOOST_TEST(run_homonym({"status", "--api", api_address(2) + ','}).code == 2);
}

BOOST_FIXTURE_TEST_CASE(a_flag_wins_over_the_environment, roaming_clients) {
  const words status{"env", "HOMONYM_API=" + api_address(5), HOMONYM_COMMAND, "status"};
  BOOST_TEST(run_program(status).code == 4);
  BOOST_TEST(run_program(status + words{"--api", api_address(1)}).code == 0);
}

BOOST_FIXTURE_TEST_CASE(a_holder_follows_the_addresses_of_a_name, roaming_clients) {
  // Nodes of one cluster that have one port for their API, on two addresses.
  const auto host = [](int node) {
    return "127.252." + std::to_string(getpid() % 256) + '.' + std::to_string(node);
  };
  const auto observer = [&](int node) {
    return std::make_unique<child_process>(words{HOMONYM_COMMAND, "node", "--id", "a", "--size",
                                                 "3", "--listen", peer_address(node), "--api",
                                                 host(node) + ":7400", "--api-token", "sesame"} +
                                           joining(3));
  };
  const auto first = observer(4);
  write("addresses", host(4));
  child_process holder{
      words{"env", std::string{"LD_PRELOAD="} + HOMONYM_FAULTS_LIBRARY,
            "HOMONYM_FAULTS=" + path(""), HOMONYM_COMMAND, "lock", "job", "--ttl", "3s",
            "--timeout", "30s", "--api", "moving.invalid:7400", "--api-token", "sesame", "--", "sh",
            "-c", R"(cd "$0"; echo >ready; until [ -e end ]; do sleep 0.02; done)", path("")}};
  await_file("ready");
  const auto second = observer(5);
  await_metric(1, "spares", 2);
  write("addresses", host(5));
  first->freeze();
  take(1, "clock?ttl=3s");
  take(1, "clock?timeout=30s");
  write("end", "");
  BOOST_TEST(holder.wait() == 0, holder.err());
}

BOOST_AUTO_TEST_SUITE_END()
