#include <homonym/internal/runtime/cluster/network/address.hpp>

#include "support/certificates.hpp"
#include "support/nginx.hpp"

// The API behind nginx.
BOOST_AUTO_TEST_SUITE(proxy_test)

struct lone_voter : cluster {
  lone_voter() { start_voters(1); }
};

BOOST_FIXTURE_TEST_CASE(events_flow_through_nginx_and_the_commands_speak_https, lone_voter) {
  const auto front = spare_address(1);
  issue(*this, "ca", "", may_sign);
  issue(*this, "other-ca", "", may_sign);
  issue(*this, "front", "ca", "subjectAltName=IP:" + host_port::parse(front).host);
  issue(*this, "misnamed", "ca", "subjectAltName=DNS:elsewhere.example");
  const auto server = [this](const std::string& address, const std::string& name) {
    return "server { listen " + address + " ssl; ssl_certificate " + name +
           ".pem; ssl_certificate_key " + name + ".key; location / { proxy_pass http://" +
           api_address(1) + "; } }\n";
  };
  const auto proxy =
      start_nginx(*this, front, server(spare_address(2), "misnamed") + server(front, "front"));
  const auto through = [this](const std::string& address, const std::string& ca) {
    return words{"--api", "https://" + address, "--api-ca", path(ca + ".pem")};
  };
  child_process watching{words{HOMONYM_COMMAND, "watch"} + through(front, "ca")};
  await([&] { return mentions(watching.out(), "leader clone"); }, "the first events");
  BOOST_TEST(run_homonym(words{"propose", "k", "v"} + through(front, "ca")).out == "v\n");
  await([&] { return mentions(watching.out(), R"(decision "k")"); }, "the decision");

  for (const auto& wrong : {through(front, "other-ca"), through(spare_address(2), "ca")}) {
    const auto refused = run_homonym(words{"status"} + wrong);
    BOOST_TEST(refused.code == 4);
    BOOST_TEST(mentions(refused.err, "its certificate is refused"));
  }
}

BOOST_FIXTURE_TEST_CASE(a_backup_through_a_balancer_is_whole, lone_voter) {
  for (int key = 0; key < 60; ++key)
    BOOST_REQUIRE(put(1, std::to_string(key), std::string(65'536, 'x')).status == 200U);
  start(2, {"--id", "a", "--size", "3"});
  await_health(2, 503, "more nodes");
  const auto proxy = start_nginx(
      *this, spare_address(1),
      "upstream nodes { server " + api_address(1) + "; server " + api_address(2) +
          "; } server { listen " + spare_address(1) +
          "; location / { proxy_pass http://nodes; proxy_set_header Host localhost; } }");
  const auto made = run_homonym({"backup", path("backup"), "--api", spare_address(1)});
  BOOST_TEST(made.code == 0);
  BOOST_TEST(mentions(made.out, "Wrote 60 decisions"));
}

BOOST_FIXTURE_TEST_CASE(the_manuals_form_of_proxy_pass_keeps_two_slashes, lone_voter) {
  const auto proxy =
      start_nginx(*this, spare_address(1),
                  "server { listen " + spare_address(1) + "; location / { proxy_pass http://" +
                      api_address(1) + "; } }");
  BOOST_TEST(run_homonym({"propose", "a//b", "v", "--api", spare_address(1)}).code == 0);
  BOOST_TEST(get(1, "a//b").body == "v");
}

BOOST_AUTO_TEST_SUITE_END()
