#include <homonym/internal/actors/random_source.hpp>

#include "support/certificates.hpp"
#include "support/cluster.hpp"

// What comes to the port for nodes without being a node of the cluster.
BOOST_FIXTURE_TEST_SUITE(strangers_test, cluster)

using namespace std::string_literals;

BOOST_AUTO_TEST_CASE(rubbish_closes_only_its_own_connection) {
  start_voters(2);
  const auto greeting = greeting_of(42, 2, spare_address(1));
  random_source random{1};
  std::string noise;
  while (noise.size() < 100'000)
    noise += static_cast<char>(random.next());

  std::vector<descriptor> silent;
  for (int each = 0; each < 200; ++each)
    silent.push_back(connect_to(peer_address(1)));
  for (const auto& rubbish :
       {"GET / HTTP/1.1\r\n\r\n"s, noise, "HMNY\x02\xff\xff\xff\xff\0"s,
        "HMNY\x02\0\0\0\x01\0\x7f"s, greeting + "\xff\xff\xff\xff\x03",
        greeting + "\0\0\x10\0\x03"s + noise, greeting.substr(0, greeting.size() - 1), ""s})
    exchange_with(peer_address(1), rubbish);

  BOOST_TEST(mentions((*this)[1].err(), "it is not a homonym node"));
  BOOST_TEST(mentions((*this)[1].err(), "over the limit"));
  BOOST_TEST(!mentions((*this)[1].err(), "lost " + peer_address(2)));
  BOOST_TEST(put(1, "k", "v").body == "v");
}

BOOST_AUTO_TEST_CASE(clones_share_a_certificate_and_others_are_turned_away) {
  const auto ours = certified(*this, "ours");
  const words stranger = words{"--id", "stranger", "--size", "2"} + joining(1);
  start_voters(2, [&](int) { return words{"--id", "clone"} + joining(2) + ours; });
  start(3, stranger + certified(*this, "theirs"));
  start(4, stranger);
  await_log(3, "its certificate is refused");
  await_log(1, "it has neither a secret nor certificates");
  await_log(4, "it uses TLS");
  // It trusts our CA, so only the server's own check can stop it.
  run_program({"openssl", "s_client", "-connect", peer_address(1), "-quiet", "-cert",
               path("theirs.pem"), "-key", path("theirs.key")});
  await_log(1, "its certificate is refused");
  run_program({"openssl", "s_client", "-connect", peer_address(1), "-quiet"});
  await_log(1, "did not return a certificate");

  const std::string large(60'000, 'x');
  BOOST_TEST((put(2, "k", large).body == large));
  await_status({1, 2}, R"("trusted":{"clone":2})");
  BOOST_TEST(!mentions((*this)[1].err(), "lost"));
}

BOOST_AUTO_TEST_CASE(bad_tls_files_fail_at_the_start) {
  const auto good = certified(*this, "good");
  const auto other = certified(*this, "other");
  const auto fails = [this](const words& files, std::string_view why) {
    const auto ran = run_homonym(words{"node", "--id", "a", "--listen", peer_address(1)} + files);
    BOOST_TEST(ran.code == 4);
    BOOST_TEST(mentions(ran.err, why));
  };
  const auto with = [&good](std::size_t place, const std::string& file) {
    auto changed = good;
    changed[place] = file;
    return changed;
  };
  fails(with(1, path("absent.pem")), "absent.pem: No such file");
  fails(with(1, write("text.pem", "hello")), "cannot use the TLS certificate");
  fails(with(3, other[3]), "cannot use the TLS key");
  BOOST_REQUIRE(run_program({"openssl", "pkey", "-in", good[3], "-aes128", "-passout",
                             "pass:secret", "-out", path("locked.key")})
                    .code == 0);
  fails(with(3, path("locked.key")), "it is encrypted");
  fails(with(5, other[5]), "peers would refuse");
  fails(certified(*this, "expired", "-1"), "expired");
}

BOOST_AUTO_TEST_SUITE_END()
