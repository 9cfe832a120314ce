#include <fcntl.h>
#include <sys/stat.h>
#include <unistd.h>

#include "support/cluster.hpp"

BOOST_FIXTURE_TEST_SUITE(health_test, cluster)

BOOST_AUTO_TEST_CASE(a_hung_sync_shows_and_costs_the_others_no_decision) {
  make_faulty(1);
  start_voters(3);
  BOOST_TEST(put(1, "before", "v").status == 200U);
  set_fault(1, "hung-sync", true);
  BOOST_TEST(put(2, "during", "v").body == "v");
  await_health(1, 503, "a sync has hung");
  await_status({1}, R"("is_leader":false)");
  await_log(1, "a sync has hung");
  await_status({2}, R"("multiplicity":2)");
  BOOST_TEST(put(3, "later", "v").body == "v");

  set_fault(1, "hung-sync", false);
  await_health(1, 200);
  BOOST_TEST(put(1, "later", "w").body == "v");
  BOOST_TEST(metric(1, "sync_duration_seconds_bucket{le=\"1\"}") <
             metric(1, "sync_duration_seconds_count"));
  BOOST_TEST(metric(1, "sync_duration_seconds_sum") > 1.0);
}

BOOST_AUTO_TEST_CASE(a_timeout_holds_while_the_disk_hangs) {
  make_faulty(1);
  start_voters(1);
  set_fault(1, "hung-sync", true);
  BOOST_TEST(mentions(put(1, "k", "v", "100ms").body, "no answer within 100ms"));
  set_fault(1, "hung-sync", false);
  await_status({1}, R"("decisions":1)");

  // Only what is in no cache is read from the disk.
  for (int key = 0; key < 100; ++key)
    BOOST_REQUIRE(put(1, std::to_string(key), std::string(60'000, 'x')).status == 200U);
  restart(1);
  await_health(1, 200);
  set_fault(1, "hung-read", true);
  BOOST_TEST(mentions(get(1, "0", "100ms").body, "this node is stuck"));
  await_health(1, 503, "hangs on a read");
  set_fault(1, "hung-read", false);
  await_health(1, 200);
}

BOOST_AUTO_TEST_CASE(a_voter_whose_peers_cannot_save_is_not_healthy) {
  start_voters(3);
  limit_file_size(2, 0);
  limit_file_size(3, 0);
  BOOST_TEST(put(1, "k", "v", "1s").status == 503U);
  await_health(1, 503, "1 of 3 voters can vote");
  limit_file_size(2);
  await_health(1, 200);
  BOOST_TEST(get(1, "k").status != 503U);
}

BOOST_AUTO_TEST_CASE(a_log_that_nobody_reads_stops_nothing_and_drops_are_counted) {
  const auto pipe = path("pipe");
  BOOST_REQUIRE(mkfifo(pipe.c_str(), 0600) == 0);
  const descriptor unread{open(pipe.c_str(), O_RDWR | O_NONBLOCK | O_CLOEXEC)};
  while (::write(unread.get(), "x", 1) == 1) {
  }
  wrap(1, {"sh", "-c", R"(exec "$@" >"$0" 2>&1)", pipe});
  start_voters(2);
  BOOST_TEST(put(1, "k", "v").body == "v");

  // Each of these is linked and lost, in two lines.
  for (peer_id peer = 1; metric(1, "dropped_lines_total") == 0; ++peer) {
    BOOST_REQUIRE(peer.get() < 10'000U);
    exchange_with(peer_address(1), greeting_of(peer, 2, spare_address(1)), true);
  }
  BOOST_TEST(put(1, "later", "v").body == "v");
  std::string log;
  await(
      [&] {
        std::string block(4096, '\0');
        const auto count = read(unread.get(), block.data(), block.size());
        log.append(block, 0, static_cast<std::size_t>(std::max<ssize_t>(0, count)));
        return mentions(log, "that nobody read in time");
      },
      "the line about the gap");
}

BOOST_AUTO_TEST_SUITE_END()
