#include <homonym/internal/runtime/cluster/node/node.hpp>

#include "support/cluster.hpp"

BOOST_FIXTURE_TEST_SUITE(api_test, cluster)

using namespace std::string_literals;

BOOST_AUTO_TEST_CASE(a_key_is_decided_once_and_read_anywhere) {
  start_voters(3);
  BOOST_TEST(get(1, "k").status == 404U);
  BOOST_TEST(put(1, "k", "first").body == "first");
  BOOST_TEST(get(2, "k").body == "first");
  BOOST_TEST(put(3, "k", "second").body == "first");
  BOOST_TEST(call(1, "GET", "/healthz").status == 200U);
  await([&] { return mentions(call(3, "GET", "/metrics").body, "\nhomonym_decisions_total 1\n"); },
        "the metric");
}

BOOST_AUTO_TEST_CASE(a_key_is_any_text_and_a_value_any_bytes) {
  start_voters(2);
  const auto bytes = "\0\xff\r\n"s;
  for (const auto& key : {"a/../b?c#d e+%"s, "'); DROP TABLE decisions;--"s, "東京\r\nX: y"s,
                          "n\0l"s, std::string(node_limits::key_bytes, '%')}) {
    BOOST_TEST(put(1, key, bytes + key).body == bytes + key);
    BOOST_TEST(get(2, key).body == bytes + key);
  }
  BOOST_TEST(put(1, "empty", "").status == 200U);
  BOOST_TEST(put(2, "empty", "full").body == "");
  BOOST_TEST(put(1, "large", std::string(node_limits::value_bytes, 'x')).status == 200U);
}

BOOST_AUTO_TEST_CASE(bad_requests_are_refused_with_the_reason) {
  start_voters(1);
  const auto raw = [this](const std::string& request) {
    return exchange_with(api_address(1), request);
  };
  BOOST_TEST(put(1, "k", std::string(node_limits::value_bytes + 1, 'x')).status == 413U);
  BOOST_TEST(put(1, std::string(node_limits::key_bytes + 1, 'k'), "v").status == 400U);
  BOOST_TEST(mentions(put(1, "\xff", "v").body, "UTF-8"));
  BOOST_TEST(put(1, "", "v").status == 400U);
  BOOST_TEST(mentions(put(1, "k", "v", "5").body, "has no unit"));
  BOOST_TEST(call(1, "GET", "/v1/decisions/%zz").status == 400U);
  BOOST_TEST(call(1, "DELETE", "/v1/decisions/k").status == 405U);
  BOOST_TEST(call(1, "GET", "/v2").status == 404U);
  BOOST_TEST(raw("\x16\x03\x01 rubbish\r\n\r\n").starts_with("HTTP/1.1 400"));
  BOOST_TEST(raw("GET /" + std::string(20'000, 'x')).starts_with("HTTP/1.1 431"));
  for (const auto* host : {"rebound.example", "127.0.0.1.example", "localhost.example:80"})
    BOOST_TEST(
        raw("GET /v1/status HTTP/1.0\r\nHost: "s + host + "\r\n\r\n").starts_with("HTTP/1.1 403"));
  BOOST_TEST(get(1, "k").status == 404U);
}

BOOST_AUTO_TEST_CASE(one_connection_carries_several_requests_chunked_or_not) {
  start_voters(1);
  const auto answers =
      exchange_with(api_address(1),
                    "PUT /v1/decisions/k HTTP/1.1\r\nHost: localhost\r\nTransfer-Encoding: chunked"
                    "\r\n\r\n2\r\nab\r\n1\r\nc\r\n0\r\n\r\n"
                    "GET /v1/decisions/k HTTP/1.1\r\nHost: [::1]:1\r\nConnection: close\r\n\r\n");
  BOOST_TEST(mentions(answers, "\r\n\r\nabcHTTP/1.1 200"));
  BOOST_TEST(answers.ends_with("\r\n\r\nabc"));
}

BOOST_AUTO_TEST_CASE(a_token_guards_everything_but_health) {
  start(1, {"--id", "a", "--api-token", "sesame"});
  await([&] { return call(1, "GET", "/healthz").status == 200; }, "health");
  BOOST_TEST(call(1, "GET", "/v1/status").status == 401U);
  const words status{"status", "--api", api_address(1), "--api-token"};
  BOOST_TEST(run_homonym(status + words{"sesamo"}).code == 2);
  BOOST_TEST(run_homonym(status + words{"sesame"}).code == 0);
}

BOOST_AUTO_TEST_CASE(without_a_majority_it_says_so_and_overload_is_turned_away) {
  start_voters(3);
  BOOST_TEST(put(1, "old", "v").status == 200U);
  kill(2);
  kill(3);
  await_status({1}, R"("voters_reachable":1)");
  await_status({1}, R"("is_leader":false,"voter":true)");
  BOOST_TEST(get(1, "old").body == "v");
  BOOST_TEST(get(1, "new", "100ms").status == 503U);
  BOOST_TEST(mentions(call(1, "GET", "/healthz").body, "reach 1 of 3 voters"));
  for (std::size_t key = 0; key < node_limits::undecided_keys; ++key)
    BOOST_REQUIRE(put(1, std::to_string(key), "v", "0s").status == 503U);
  BOOST_TEST(put(1, "one more", "v").status == 429U);
  restart(2);
  await_status({1, 2}, "\"decisions\":" + std::to_string(node_limits::undecided_keys + 1));
  BOOST_TEST(put(1, "one more", "v").status == 200U);
}

BOOST_AUTO_TEST_CASE(the_commands_are_clients) {
  start_voters(2);
  const words api{"--api", api_address(1)};
  child_process watching{words{HOMONYM_COMMAND, "watch", "--json"} + api};
  const auto await_event = [&](const char* part) {
    await([&] { return mentions(watching.out(), part); }, part);
  };
  await_event(R"({"event":"leader","leader":"clone")");
  BOOST_TEST(run_homonym(words{"get", "a b"} + api).code == 3);
  BOOST_TEST(run_homonym(words{"propose", "a b", "x"} + api).out == "x\n");
  BOOST_TEST(run_homonym(words{"propose", "a b", "y"} + api).out == "x\n");
  BOOST_TEST(mentions(run_homonym(words{"get", "a b", "--json"} + api).out, R"("value":"x")"));
  BOOST_TEST(mentions(run_homonym(words{"status"} + api).out, "2 of 2 reachable"));
  BOOST_TEST(put(2, "bytes", "\xff").status == 200U);
  // Before the kill: node 2 may answer first, and node 1 cannot learn a decision on its own.
  await_event(R"("key":"a b","value":"x")");
  await_event(R"("value_base64":"/w==")");
  kill(2);
  const auto failed = run_homonym(words{"propose", "k", "v", "--timeout", "1s"} + api);
  BOOST_TEST(failed.code == 3);
  BOOST_TEST(mentions(failed.err, "of 2 voters"));
  await_event(R"("count":1)");
  kill(1);
  BOOST_TEST(watching.wait() == 4);
  BOOST_TEST(run_homonym(words{"status"} + api).code == 4);
}

BOOST_AUTO_TEST_CASE(a_change_runs_the_command_with_text_kept_as_text) {
  const auto told = write("told", "");
  start(1, {"--id", "z", "--on-change",
            "echo \"$HOMONYM_COUNT $HOMONYM_LEADER $HOMONYM_IS_LEADER\" >> " + told});
  await([&] { return mentions(contents_of(told), "1 z true\n"); }, "the first run");
  start(2, words{"--id", "$(echo oops)"} + joining(1));
  await([&] { return mentions(contents_of(told), "2 $(echo oops) false\n"); }, "the second run");
}

BOOST_AUTO_TEST_SUITE_END()
