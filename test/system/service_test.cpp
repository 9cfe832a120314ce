#include <csignal>
#include <sys/resource.h>

#include <homonym/internal/runtime/base/phrases.hpp>
#include <homonym/internal/runtime/base/text_file.hpp>

#include "support/certificates.hpp"
#include "support/cluster.hpp"

// A node as operators run it: with certificates, secrets, limits and in a container.
BOOST_FIXTURE_TEST_SUITE(service_test, cluster)

BOOST_AUTO_TEST_CASE(certificates_are_reloaded_and_bad_ones_cost_no_decision) {
  const auto files = certified(*this, "node", "1");
  start_voters(3, [&](int) { return words{"--id", "clone"} + joining(3) + files; });
  await_log(1, "the TLS certificate or its CA expires at");
  const auto first_expiry = metric(1, "certificate_expiry_timestamp_seconds");
  BOOST_TEST(std::abs(first_expiry - static_cast<double>(std::time(nullptr)) - 86'400) < 3600.0);
  (*this)[1].signal(SIGHUP);
  await_log(1, "reloaded the certificates");

  const auto good = certified(*this, "spare"); // Not of this cluster's CA.
  issue(*this, "old", "node-ca", may_not_sign);
  write("node.pem", contents_of(good[1]));
  await_log(1, "keeping the old certificates");
  start(4,
        words{"--id", "clone", "--size", "3"} + joining(1) + tls_options(*this, "old", "node-ca"));
  await_health(4, 200);
  BOOST_TEST(put(4, "k", "v").body == "v");
  BOOST_TEST(metric(1, "certificate_expiry_timestamp_seconds") == first_expiry);

  // Only a node that has taken up the new CA lets this one in.
  write("node.key", contents_of(good[3]));
  write("node-ca.pem", contents_of(good[5]));
  await([&] { return metric(1, "certificate_expiry_timestamp_seconds") > first_expiry; },
        "renewal");
  start(5, words{"--id", "clone", "--size", "3"} + joining(1) + good);
  await_health(5, 200);
  BOOST_TEST(put(5, "later", "v").body == "v");
  BOOST_TEST(!mentions((*this)[1].err(), "lost"));
}

BOOST_AUTO_TEST_CASE(an_intermediate_ca_admits_its_own_and_not_its_siblings) {
  issue(*this, "root", "", may_sign);
  for (const std::string branch : {"ours", "theirs"}) {
    issue(*this, branch, "root", may_sign);
    issue(*this, branch + "-node", branch, may_not_sign);
    write(branch + "-node.pem", contents_of(path(branch + "-node.pem")) +
                                    contents_of(path(branch + ".pem")) +
                                    contents_of(path("root.pem")));
  }
  for (const int node : {1, 2})
    start(node, words{"--id", "a"} + joining(1) + tls_options(*this, "ours-node", "ours"));
  start(3, words{"--id", "b"} + joining(1) + tls_options(*this, "theirs-node", "root"));
  await_log(1, "its certificate is refused");
  await_status({1, 2}, R"("trusted":{"a":2})");
}

BOOST_AUTO_TEST_CASE(clients_cannot_take_the_descriptors_that_peers_need) {
  wrap(1, {"prlimit", "--nofile=80:80"});
  start_voters(2);
  std::vector<descriptor> idle(200);
  for (auto& each : idle)
    each = connect_to(api_address(1));
  await_log(1, "out of file descriptors; raise its limit of 80");
  restart(2);
  await_health(2, 200);
  BOOST_TEST(put(2, "k", "v", "10s").body == "v");
}

BOOST_AUTO_TEST_CASE(without_descriptors_it_says_so_and_recovers) {
  start_voters(2);
  rlimit usual{};
  prlimit((*this)[1].pid(), RLIMIT_NOFILE, nullptr, &usual);
  const rlimit none{3, usual.rlim_max};
  BOOST_REQUIRE(prlimit((*this)[1].pid(), RLIMIT_NOFILE, &none, nullptr) == 0);
  const std::array waiting{connect_to(peer_address(1)), connect_to(api_address(1))};
  await_log(1, "cannot take a peer's connection: this node is out of file descriptors");
  await_log(1, "turning clients away: this node is out of file descriptors");
  BOOST_TEST(put(2, "k", "v").body == "v");
  prlimit((*this)[1].pid(), RLIMIT_NOFILE, &usual, nullptr);
  restart(2);
  BOOST_TEST(put(1, "later", "v").body == "v");
}

BOOST_AUTO_TEST_CASE(a_token_may_end_in_a_newline) {
  start(1, {"--id", "a", "--api-token", "sesame\r\n"});
  await_health(1, 200);
  for (const auto* token : {"sesame", "sesame\n"})
    BOOST_TEST(run_homonym({"status", "--api", api_address(1), "--api-token", token}).code == 0);
  BOOST_TEST(mentions(run_homonym({"node", "--id", "a", "--api-token", "\n"}).err, "white space"));
}

BOOST_AUTO_TEST_CASE(the_systemd_unit_never_gives_up) {
  const auto unit = contents_of(HOMONYM_SOURCE_DIR "/examples/homonym.service");
  BOOST_TEST(mentions(unit.substr(0, unit.find("[Service]")), "\nStartLimitIntervalSec=0\n"));
  BOOST_TEST(mentions(unit, "\nRestart=always\n"));
  BOOST_TEST(!mentions(unit, "RestartPreventExitStatus"));
}

/// No cluster runs here, so this reads the manifest. Other tests run what its recipes rely on.
BOOST_AUTO_TEST_CASE(the_kubernetes_manifest_keeps_its_data_when_it_is_scaled_to_zero) {
  const auto manifest = contents_of(HOMONYM_SOURCE_DIR "/examples/deploy/kubernetes.yaml");
  for (const auto* line : {"\nkind: StatefulSet\n", "\n  podManagementPolicy: Parallel\n",
                           "\n  volumeClaimTemplates:\n"})
    BOOST_TEST(mentions(manifest, line));
  BOOST_TEST(!mentions(manifest, "emptyDir"));
}

BOOST_AUTO_TEST_SUITE_END()
