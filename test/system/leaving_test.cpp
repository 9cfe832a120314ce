#include <csignal>

#include <boost/test/unit_test.hpp>

#include "support/cluster.hpp"

// Who gets a seat when nodes are stopped, or come back.
BOOST_AUTO_TEST_SUITE(leaving_test)

struct cluster_with_spares : cluster {
  /// The spares are numbered after the voters.
  void start_all(int size, int spares, const std::string& replace_after = "1h") {
    const auto options =
        words{"--id", "a", "--replace-after", replace_after} + joining(size + spares);
    start_voters(size, [&](int) { return words{options}; });
    for (int node = size + 1; node <= size + spares; ++node) {
      start(node, options + words{"--size", std::to_string(size), "--data-dir", data_dir(node)});
      await_ready(node);
    }
  }

  void stop_together(const std::vector<int>& nodes) {
    for (const int node : nodes)
      (*this)[node].signal(SIGTERM);
    for (const int node : nodes)
      BOOST_TEST((*this)[node].wait() == 0);
  }
};

BOOST_AUTO_TEST_CASE(both_voters_of_a_bare_majority_hand_over) {
  for (const int size : {2, 3}) {
    cluster_with_spares nodes;
    nodes.start_all(size, 2);
    BOOST_TEST(nodes.put(1, "k", "first").body == "first");
    if (size == 3)
      nodes.kill(3);
    nodes.stop_together({1, 2});
    BOOST_TEST(nodes.put(size + 1, "later", "v", "10s").body == "v");
    BOOST_TEST(nodes.put(size + 2, "k", "second").body == "first");
  }
}

BOOST_FIXTURE_TEST_CASE(after_all_have_stopped_the_former_voters_are_enough, cluster_with_spares) {
  start_all(3, 3);
  // The spares get their signals only when the voters have begun to leave.
  for (int spare = 4; spare <= 6; ++spare)
    (*this)[spare].freeze();
  for (int node = 1; node <= 6; ++node)
    (*this)[node].signal(SIGTERM);
  await([&] { return call(1, "GET", "/healthz").status == 0; }, "the API closing");
  for (int spare = 4; spare <= 6; ++spare)
    (*this)[spare].signal(SIGCONT);
  for (int node = 1; node <= 6; ++node)
    BOOST_TEST((*this)[node].wait() == 0);
  for (int voter = 1; voter <= 3; ++voter)
    restart(voter);
  await_status({1, 2, 3}, R"("swaps":0,"tolerated_failures":1)");
}

BOOST_FIXTURE_TEST_CASE(a_spare_that_returns_far_behind_is_seated_only_with_the_ledger,
                        cluster_with_spares) {
  make_faulty(1);
  make_faulty(2);
  start_all(3, 1, "400ms");
  BOOST_TEST(put(1, "early", "v").body == "v");
  await_status({4}, R"("decisions":1,)");
  (*this)[4].signal(SIGTERM);
  (*this)[4].wait();
  kill(3);
  const std::string large(65'536, 'x');
  for (int key = 0; key < 400; ++key)
    BOOST_REQUIRE(put(1, std::to_string(key), large).status == 200U);
  // The voters can decide a swap now, but cannot read the rows that the spare lacks.
  for (const int voter : {1, 2})
    set_fault(voter, "hung-read", true);
  restart(4);
  await_status({4}, R"("voters_reachable":2)");
  BOOST_TEST(get(4, "399", "1s").status == 503U);
  BOOST_TEST(metric(1, "swaps_total") == 0);
  for (const int voter : {1, 2})
    set_fault(voter, "hung-read", false);
  await([&] { return metric(1, "swaps_total") == 1; }, "the swap");
  BOOST_TEST(metric(4, "decisions_total") == 401);
}

BOOST_AUTO_TEST_SUITE_END()
