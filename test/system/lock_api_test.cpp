#include <sys/socket.h>

#include "support/locking.hpp"

BOOST_AUTO_TEST_SUITE(lock_api_test)

struct lock_clients : locking_cluster {
  descriptor begin_to_wait(int node, const std::string& rest, const std::string& note = "") const {
    auto connection = connect_to(api_address(node));
    const auto request =
        "PUT /v1/locks/" + rest +
        " HTTP/1.1\r\nHost: localhost\r\nContent-Length: " + std::to_string(note.size()) +
        "\r\n\r\n" + note;
    send(connection.get(), request.data(), request.size(), MSG_NOSIGNAL);
    return connection;
  }

  static std::string answer_on(const descriptor& connection) {
    std::string bytes(4096, '\0');
    bytes.resize(static_cast<std::size_t>(
        std::max<ssize_t>(0, recv(connection.get(), bytes.data(), bytes.size(), 0))));
    return bytes;
  }

  static std::string fence_on(const descriptor& connection) {
    const auto answer = answer_on(connection);
    BOOST_REQUIRE(mentions(answer, "200 OK"));
    return std::to_string(read_lease(answer.substr(answer.find('{'))).fence);
  }
};

BOOST_FIXTURE_TEST_CASE(any_node_grants_renews_lists_and_releases, lock_clients) {
  start_voters(3);
  start(4, words{"--id", "clone", "--size", "3", "--observer"} + joining(3));
  await_health(4, 200);
  const auto first = revision_text(1);
  const auto second = revision_text(2);
  BOOST_TEST(on_lock(4, "PUT", "a%2Fb?slots=2&ttl=1m", "\"one\"").body ==
             "{\"slot\":0,\"fence\":" + first + ",\"ttl_ms\":60000}\n");
  BOOST_TEST(take(2, "a/b?slots=2&ttl=1m") == second);
  BOOST_TEST(on_lock(3, "PUT", "a/b?slots=2&timeout=0s").status == 409U);
  BOOST_TEST(on_lock(4, "PUT", "a/b").body == "the holders of \"a/b\" named 2 slots, not 1\n");
  BOOST_TEST(on_lock(1, "GET", "a/b").body ==
             R"({"slots":2,"holders":[{"slot":0,"fence":)" + first +
                 R"(,"note":"\"one\""},{"slot":1,"fence":)" + second +
                 R"(,"note":""}]})"
                 "\n");
  for (const int node : {1, 4})
    BOOST_TEST(on_lock(node, "PUT", "a/b?fence=" + second).body ==
               "{\"slot\":1,\"fence\":" + second + ",\"ttl_ms\":60000}\n");
  BOOST_TEST(on_lock(1, "DELETE", "other?fence=" + first).status == 410U);
  BOOST_TEST(on_lock(4, "DELETE", "a/b?fence=" + first).status == 200U);
  for (const auto* method : {"PUT", "DELETE"})
    for (const auto& fence : {first, revision_text(99)})
      BOOST_TEST(on_lock(3, method, "a/b?fence=" + fence).status == 410U);
  BOOST_TEST(read_lease(on_lock(1, "PUT", "a/b?slots=2").body).slot == 0U);

  kill(2);
  kill(3);
  await_health(1, 503);
  for (const auto& [method, rest] : {std::pair<const char*, std::string>{"PUT", "free?timeout=0s"},
                                     {"PUT", "a/b?slots=2&timeout=0s"},
                                     {"PUT", "a/b?timeout=50ms&fence=" + second},
                                     {"DELETE", "a/b?timeout=50ms&fence=" + revision_text(99)},
                                     {"GET", "a/b?timeout=50ms"}})
    BOOST_TEST(on_lock(1, method, rest).status == 503U, method << ' ' << rest);
  restart(2);
  // The request that failed has been withdrawn.
  take(1, "free?timeout=5s");
}

BOOST_FIXTURE_TEST_CASE(waiters_are_served_in_order_and_keep_their_places, lock_clients) {
  start_voters(3);
  auto fence = take(1, "job?ttl=1h");
  const auto place = on_lock(2, "PUT", "job?timeout=0s").place.value();
  await_metric(1, "lock_waiters", 0);
  std::deque<descriptor> line;
  for (const int node : {3, 1, 2, 1}) {
    line.push_back(begin_to_wait(node, "job?ttl=1h&timeout=1m"));
    await_metric(1, "lock_waiters", static_cast<double>(line.size()));
  }
  line.push_front(begin_to_wait(3, "job?ttl=1h&timeout=1m&place=" + std::to_string(place)));
  await_metric(1, "lock_waiters", 5);
  for (const auto& waiter : line) {
    BOOST_TEST(on_lock(2, "DELETE", "job?fence=" + fence).status == 200U);
    fence = fence_on(waiter);
  }
}

BOOST_FIXTURE_TEST_CASE(a_waiter_that_is_gone_does_not_block_for_its_ttl, lock_clients) {
  start_voters(3);
  const auto fence = take(1, "job?ttl=1h");
  auto early = begin_to_wait(1, "job?ttl=1h&timeout=10m");
  await_metric(1, "lock_waiters", 1);
  early = descriptor{};
  await_metric(1, "lock_waiters", 0);

  auto late = begin_to_wait(1, "job?ttl=1h&timeout=10m");
  await_metric(1, "lock_waiters", 1);
  const auto orphan = begin_to_wait(3, "job?ttl=1h&timeout=10m");
  await_metric(1, "lock_waiters", 2);
  kill(3);
  late = descriptor{};
  BOOST_TEST(on_lock(2, "DELETE", "job?fence=" + fence).status == 200U);
  take(2, "job?timeout=30s");
}

BOOST_FIXTURE_TEST_CASE(a_lease_outlasts_a_restart_of_all_and_ends_without_renewals, lock_clients) {
  start_voters(3);
  const auto kept = take(1, "kept?ttl=1h", "mine");
  const auto abandoned = take(1, "abandoned?ttl=1s");
  for (int node = 1; node <= 3; ++node)
    kill(node);
  for (int node = 1; node <= 3; ++node)
    restart(node);
  await_health(2, 200);
  BOOST_TEST(std::stoull(take(2, "abandoned?timeout=30s")) > std::stoull(abandoned));
  BOOST_TEST(on_lock(2, "PUT", "abandoned?fence=" + abandoned).status == 410U);
  BOOST_TEST(on_lock(2, "PUT", "kept?fence=" + kept).status == 200U);
}

BOOST_FIXTURE_TEST_CASE(each_limit_is_named_when_it_refuses, lock_clients) {
  start_voters(1);
  const auto refused = [this](const std::string& method, const std::string& rest,
                              std::string_view why, const std::string& note = "") {
    const auto reply = on_lock(1, method, rest, note);
    BOOST_TEST(reply.status == 400U, rest);
    BOOST_TEST(mentions(reply.body, why));
  };
  for (const auto& name : {std::string{}, std::string(1025, 'n'), std::string{"%FF"}})
    refused("PUT", name, "1 to 1,024 bytes of UTF-8");
  for (const auto* slots : {"a?slots=0", "a?slots=16385", "a?slots=4294967297"})
    refused("PUT", slots, "1 to 16,384 slots");
  for (const auto* ttl : {"a?ttl=99ms", "a?ttl=25h"})
    refused("PUT", ttl, "a ttl is 100ms to");
  for (const auto& note : {std::string(1025, 'n'), std::string{"\xff"}})
    refused("PUT", "a", "a note is at most 1,024 bytes of UTF-8", note);
  refused("PUT", "a?timeout=11m", "timeout: the limit is");
  refused("PUT", "a?fence=x", "fence: \"x\" is not a whole number");
  refused("PUT", "a?fence=1&ttl=5s", "a lease keeps its terms");
  refused("PUT", "a?slot=1", "the parameters are slots");
  refused("DELETE", "a", "give its ?fence=N");
  BOOST_TEST(on_lock(1, "POST", "a").status == 405U);
  BOOST_TEST(on_lock(1, "GET", "a").body == "{\"slots\":1,\"holders\":[]}\n");
}

BOOST_FIXTURE_TEST_CASE(a_full_node_still_renews_leases_and_answers_health_checks, lock_clients) {
  raise_descriptor_limit(2000);
  wrap(1, {"sh", "-c", R"(ulimit -n 1500; exec "$@")", "-"});
  start_voters(1);
  const auto fence = take(1, "a?ttl=1h");
  std::vector<descriptor> line;
  await(
      [&] {
        for (int more = 0; more < 20; ++more)
          line.push_back(begin_to_wait(1, "a?timeout=10m"));
        return call(1, "GET", "/v1/status").status == 503;
      },
      "the limit");
  for (int silent = 0; silent < 200; ++silent)
    line.push_back(connect_to(api_address(1)));
  BOOST_TEST(mentions(on_lock(1, "PUT", "free").body, "raise its limit of 1500"));
  BOOST_TEST(call(1, "GET", "/healthz").status == 200U);
  start(2, words{"--id", "clone", "--size", "1"} + joining(1));
  await_health(2, 200);
  for (int key = 0; key < 5; ++key)
    BOOST_TEST(run_homonym({"propose", std::to_string(key), "v", "--api",
                            api_address(1) + ',' + api_address(2)})
                   .code == 0);
  BOOST_TEST(metric(1, "lock_waiters") > 1024);
  BOOST_TEST(on_lock(1, "PUT", "a?fence=" + fence).status == 200U);
  BOOST_TEST(on_lock(1, "DELETE", "a?fence=" + fence).status == 200U);
  fence_on(line.front());
}

BOOST_FIXTURE_TEST_CASE(a_repeated_request_keeps_its_place_and_gets_the_same_lease, lock_clients) {
  start_voters(3);
  const auto fence = take(1, "job?slots=2&ttl=1h&request=one");
  BOOST_TEST(take(2, "job?slots=2&ttl=1h&request=one") == fence);
  take(3, "job?slots=2&ttl=1h&request=other&timeout=0s");
  const auto place = on_lock(1, "PUT", "job?slots=2&request=late&timeout=0s").place.value();
  await_metric(1, "lock_waiters", 0);
  BOOST_TEST(on_lock(2, "PUT", "job?slots=2&request=late&timeout=0s").place.value() == place);
  for (const auto& bad : {std::string{}, std::string(129, 'x')})
    BOOST_TEST(on_lock(1, "PUT", "job?request=" + bad).status == 400U);

  for (int node = 1; node <= 3; ++node)
    kill(node);
  for (int node = 1; node <= 3; ++node)
    restart(node);
  await_health(3, 200);
  BOOST_TEST(take(3, "job?slots=2&ttl=1h&request=one") == fence);
}

BOOST_FIXTURE_TEST_CASE(locks_are_listed_by_name_in_pages, lock_clients) {
  start_voters(1);
  for (const auto* name : {"job/b", "other", "job/a"})
    take(1, name + std::string{"?ttl=1h"}, name);
  BOOST_TEST(call(1, "GET", "/v1/locks?prefix=job/&limit=1").body ==
             R"({"locks":[{"name":"job/a","slots":1,"holders":[{"slot":0,"fence":)" +
                 revision_text(3) + R"(,"note":"job/a"}],"waiters":[]}],"more":true})" + '\n');
  const auto rest = read_locks(call(1, "GET", "/v1/locks?prefix=job/&after=job/a").body);
  BOOST_TEST((rest.locks.size() == 1 && rest.locks.front().name == "job/b" && !rest.more));
  BOOST_TEST(call(1, "GET", "/v1/locks?limit=0").status == 400U);
  for (int more = 0; more < 1000; ++more)
    take(1, std::to_string(more) + "?ttl=1h");
  BOOST_TEST(
      read_locks(run_homonym({"locks", "--json", "--api", api_address(1)}).out).locks.size() ==
      1003U);
}

BOOST_AUTO_TEST_SUITE_END()
