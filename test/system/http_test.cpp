#include <csignal>

#include "support/cluster.hpp"

// The server against RFC 9110 and RFC 9112, and behind a proxy.
BOOST_AUTO_TEST_SUITE(http_test)

struct lone_voter : cluster {
  lone_voter() { start_voters(1); }

  std::string raw(const std::string& line, const std::string& rest = "\r\n") const {
    return exchange_with(api_address(1),
                         line + "\r\nHost: localhost\r\nConnection: close\r\n" + rest);
  }
};

BOOST_FIXTURE_TEST_CASE(a_body_that_is_not_plainly_the_value_decides_nothing, lone_voter) {
  const std::string chunks = "\r\n\r\n1\r\nv\r\n0\r\n\r\n";
  const std::string whole = "\r\nContent-Length: 1\r\n\r\nv";
  for (const auto& [rest, status] : std::vector<std::pair<std::string, std::string>>{
           {"Transfer-Encoding: gzip\r\n\r\nv", "400"},
           {"Transfer-Encoding: identity" + whole, "400"},
           {"Transfer-Encoding: gzip, chunked" + chunks, "501"},
           {"Transfer-Encoding: gzip\r\nTransfer-Encoding: chunked" + chunks, "501"},
           {"Transfer-Encoding: chunked, gzip" + chunks, "400"},
           {"Transfer-Encoding:" + chunks, "400"},
           {"Content-Length: 1\r\nTransfer-Encoding: chunked" + chunks, "400"},
           {"Transfer-Encoding: chunked\r\nContent-Length: 1" + chunks, "400"},
           {"Content-Length: 2" + whole, "400"},
           {"Content-Length : 1\r\n\r\nv", "400"},
           {"Content-Range: bytes 0-0/9" + whole, "400"},
           {"Content-Encoding: gzip" + whole, "415"},
           {"If-Match: \"old\"" + whole, "412"},
           {"Expect: wonders" + whole, "417"},
           {"Host: localhost" + whole, "400"}})
    BOOST_TEST(raw("PUT /v1/decisions/k HTTP/1.1", rest).substr(9, 3) == status, rest);
  BOOST_TEST(raw("PUT /v1/decisions/k HTTP/1.0", "\r\nv").substr(9, 3) == "411");
  BOOST_TEST(
      raw("PUT /v1/decisions/k HTTP/1.0", "Transfer-Encoding: chunked" + chunks).substr(9, 3) ==
      "400");
  exchange_with(api_address(1),
                "PUT /v1/decisions/k HTTP/1.1\r\nHost: localhost\r\nContent-Length: 9\r\n\r\nv",
                true);
  BOOST_TEST(get(1, "k").status == 404U);
}

BOOST_FIXTURE_TEST_CASE(head_is_get_without_the_body, lone_voter) {
  BOOST_TEST(put(1, "k", "four").status == 200U);
  for (const std::string target : {"/healthz", "/v1/events", "/v1/decisions/k"}) {
    const auto answer = raw("HEAD " + target + " HTTP/1.1");
    BOOST_TEST(answer.starts_with("HTTP/1.1 200"));
    BOOST_TEST(answer.find("\r\n\r\n") == answer.size() - 4);
    BOOST_TEST(mentions(answer, " GMT\r\n"));
  }
  BOOST_TEST(mentions(raw("HEAD /v1/decisions/k HTTP/1.1"), "Content-Length: 4\r\n"));
  BOOST_TEST(raw("HEAD /v1/decisions/other HTTP/1.1").ends_with("\r\n\r\n"));
}

BOOST_FIXTURE_TEST_CASE(an_absolute_target_names_the_host, lone_voter) {
  BOOST_TEST(raw("\r\nGET HTTP://localhost:1/healthz HTTP/1.1").ends_with("ok\n"));
  for (const std::string host : {"rebound.example", "localhost:1@rebound.example"})
    BOOST_TEST(raw("GET http://" + host + "/v1/status HTTP/1.1").substr(9, 3) == "403");
  BOOST_TEST(exchange_with(api_address(1), "GET /healthz HTTP/1.1\r\n\r\n").substr(9, 3) == "400");
}

BOOST_FIXTURE_TEST_CASE(only_http_1_1_is_told_to_continue, lone_voter) {
  const auto answer_to = [this](const std::string& version) {
    return exchange_with(api_address(1),
                         "PUT /v1/decisions/k HTTP/" + version +
                             "\r\nHost: localhost\r\nExpect: 100-continue\r\n"
                             "Content-Length: 1\r\n\r\n",
                         true);
  };
  BOOST_TEST(answer_to("1.1") == "HTTP/1.1 100 Continue\r\n\r\n");
  BOOST_TEST(answer_to("1.0") == "");
}

BOOST_FIXTURE_TEST_CASE(health_needs_no_token_whatever_its_query, cluster) {
  start(1, {"--id", "a", "--api-token", "sesame"});
  await_health(1, 200);
  BOOST_TEST(call(1, "GET", "/healthz?x=1").status == 200U);
  BOOST_TEST(call(1, "GET", "/metrics?/healthz").status == 401U);
}

BOOST_FIXTURE_TEST_CASE(a_heartbeat_comes_only_when_asked_for, lone_voter) {
  const auto read_events = [this](const std::string& query) {
    return child_process{{"curl", "-sN", "--noproxy", "*", api_address(1) + "/v1/events" + query}};
  };
  const auto old_reader = read_events("");
  await([&] { return mentions(old_reader.out(), "leader"); }, "the first events");
  const auto new_reader = read_events("?heartbeat=10ms");
  const std::string beat = "{\"event\":\"heartbeat\"}\n";
  await([&] { return mentions(new_reader.out(), beat + beat + beat); }, "heartbeats");
  BOOST_TEST(!mentions(old_reader.out(), beat));
  BOOST_TEST(call(1, "GET", "/v1/events?heartbeat=0s").status == 400U);
}

BOOST_FIXTURE_TEST_CASE(watch_notices_a_frozen_node, lone_voter) {
  child_process watching{{HOMONYM_COMMAND, "watch", "--json", "--api", api_address(1)}};
  await([&] { return mentions(watching.out(), "leader"); }, "the first events");
  (*this)[1].freeze();
  await([&] { return watching.exit_code().has_value(); }, "the end of watch");
  BOOST_TEST(watching.wait() == 4);
  BOOST_TEST(mentions(watching.err(), "has been silent"));
  BOOST_TEST(!mentions(watching.out(), "heartbeat"));
}

BOOST_AUTO_TEST_SUITE_END()
