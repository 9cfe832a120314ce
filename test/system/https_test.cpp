#include <csignal>

#include <boost/test/unit_test.hpp>

#include <homonym/internal/runtime/base/phrases.hpp>

#include "support/certificates.hpp"
#include "support/locking.hpp"

// The API over HTTPS, with no proxy.
BOOST_AUTO_TEST_SUITE(https_test)

struct node_with_https : locking_cluster {
  node_with_https() {
    issue(*this, "ca", "", may_sign);
    certify("ca");
  }
  void certify(const std::string& issuer, const std::string& days = "50") const {
    issue(*this, "api", issuer, "subjectAltName=IP:" + split_at(api_address(1), ':').front(), days);
  }
  words options() const {
    return {"--size", "1", "--api-cert", path("api.pem"), "--api-key", path("api.key")};
  }
  std::string url(const std::string& route = "") const {
    return "https://" + api_address(1) + route;
  }
  finished_program curl(const words& more, const std::string& ca = "ca") const {
    return run_program(words{"curl", "-sS", "--cacert", path(ca + ".pem")} + more);
  }
  finished_program ask(const words& command) const {
    return run_program(
        words{"env", "HOMONYM_API=" + url(), "HOMONYM_API_CA=" + path("ca.pem"), HOMONYM_COMMAND} +
        command);
  }
  void serve(const words& more = {}) {
    start(1, options() + more);
    await([&] { return curl({url("/healthz")}).out == "ok\n"; }, "HTTPS");
  }
};

BOOST_FIXTURE_TEST_CASE(decisions_locks_and_events_are_served, node_with_https) {
  serve();
  const std::string large(65'536, 'x');
  BOOST_TEST(
      curl({"-X", "PUT", "--data-binary", '@' + write("large", large), url("/v1/decisions/large")})
          .out == large);
  const auto on_one_connection =
      curl({"--tls-max", "1.2", "-w", "%{num_connects}", url("/healthz"), url("/healthz")});
  BOOST_TEST(on_one_connection.out == "ok\n1ok\n0");
  BOOST_TEST(ask({"lock", "job", "--", "echo", "held"}).out == "held\n");
  child_process watcher{{"curl", "-sN", "--cacert", path("ca.pem"), url("/v1/events?after=0")}};
  await([&] { return mentions(watcher.out(), "large"); }, "the first event");
  BOOST_TEST(ask({"propose", "later", "v"}).out == "v\n");
  await([&] { return mentions(watcher.out(), R"("key":"later")"); }, "the next event");
}

BOOST_FIXTURE_TEST_CASE(a_waiter_that_hangs_up_leaves_the_line, node_with_https) {
  serve();
  BOOST_TEST(mentions(curl({"-X", "PUT", url("/v1/locks/job?ttl=1h")}).out, "fence"));
  const auto has_waiters = [this](const char* count) {
    return mentions(curl({url("/metrics")}).out, std::string{"\nhomonym_lock_waiters "} + count);
  };
  child_process waiter{
      {"curl", "-s", "--cacert", path("ca.pem"), "-X", "PUT", url("/v1/locks/job?timeout=10m")}};
  await([&] { return has_waiters("1"); }, "the waiter");
  waiter.signal(SIGKILL);
  await([&] { return has_waiters("0"); }, "its end");
}

BOOST_FIXTURE_TEST_CASE(other_clients_are_turned_away_and_told_why, node_with_https) {
  serve();
  const auto plain = put(1, "k", "v");
  BOOST_TEST(plain.status == 400U);
  BOOST_TEST(mentions(plain.body, "serves HTTPS"));
  exchange_with(api_address(1), "\x16 and then no handshake at all");
  BOOST_TEST(mentions(run_homonym({"status", "--api", url()}).err, "certificate is refused"));
  BOOST_TEST(mentions(ask({"get", "k"}).err, "undecided"));
}

BOOST_FIXTURE_TEST_CASE(a_client_beyond_the_limit_gets_its_503, node_with_https) {
  wrap(1, {"sh", "-c", R"(ulimit -n 100; exec "$@")", "-"});
  serve();
  std::vector<descriptor> idle;
  await(
      [&] {
        idle.push_back(connect_to(api_address(1)));
        return curl({"-o", "/dev/null", "-w", "%{http_code}", url("/v1/status")}).out == "503";
      },
      "the limit");
}

BOOST_FIXTURE_TEST_CASE(a_new_certificate_is_loaded_and_a_bad_one_is_not, node_with_https) {
  serve();
  write("api.key", "no key");
  await_log(1, "keeping the old API certificate");
  BOOST_TEST(
      mentions(curl({url("/metrics")}).out, "\nhomonym_api_certificate_expiry_timestamp_seconds "));
  issue(*this, "next", "", may_sign);
  certify("next", "3");
  await([&] { return curl({url("/healthz")}, "next").out == "ok\n"; }, "the new certificate");
  await_log(1, "clients of the API will refuse it");
}

BOOST_FIXTURE_TEST_CASE(the_command_of_such_a_node_needs_no_authority, node_with_https) {
  auto& node = start(1, options() + words{"--", HOMONYM_COMMAND, "propose", "k", "v"});
  BOOST_TEST(node.wait() == 0);
  BOOST_TEST(node.out() == "v\n");
}

BOOST_FIXTURE_TEST_CASE(unusable_files_are_refused_at_the_start, node_with_https) {
  const auto refused = [this](const words& given, int code, std::string_view why) {
    BOOST_TEST(start(1, given).wait() == code);
    BOOST_TEST(mentions((*this)[1].err(), why));
  };
  refused({"--api-cert", path("api.pem")}, 2, "all three");
  refused({"--api-cert", path("api.pem"), "--api-key", path("ca.key")}, 4, path("ca.key"));
  certify("ca", "-1");
  refused(options(), 4, "it has expired");
}

BOOST_AUTO_TEST_SUITE_END()
