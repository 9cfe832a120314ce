#include <filesystem>

#include <boost/test/unit_test.hpp>

#include <homonym/internal/runtime/base/phrases.hpp>
#include <homonym/internal/runtime/cluster/network/tls.hpp>

#include "support/cluster.hpp"

// Links under a shared secret.
BOOST_AUTO_TEST_SUITE(secret_test)

const std::string old_secret = "the-old-secret-of-this-test";
const std::string next_secret = "the-new-secret-of-this-test";

struct cluster_with_secrets : cluster {
  void start_with(int node, const std::string& secrets) {
    wrap(node, {"env", "HOMONYM_SECRET=" + secrets});
    start(node, joining(1));
  }
};

BOOST_FIXTURE_TEST_CASE(a_wrong_or_missing_secret_is_refused_and_both_logs_say_so,
                        cluster_with_secrets) {
  start_with(1, old_secret);
  start_with(2, next_secret);
  start_with(3, "");
  start_with(4, old_secret + "\n");
  for (const int node : {1, 2})
    await_log(node, "it has another secret than this node");
  await_log(1, "it has neither a secret nor certificates");
  await_log(3, "it has a secret or certificates");
  await_status({1, 4}, R"("count":2)");
  await_status({2, 3}, R"("count":1)");
  for (int node = 1; node <= 4; ++node)
    BOOST_TEST(!mentions((*this)[node].err(), "secret-of-this-test"));
}

BOOST_FIXTURE_TEST_CASE(no_cluster_is_founded_beside_a_seed_with_another_secret,
                        cluster_with_secrets) {
  start_with(1, old_secret);
  await_health(1, 200);
  for (const int node : {2, 3}) {
    wrap(node, {"env", "HOMONYM_SECRET=" + next_secret});
    start(node, words{"--size", "2"} + joining(3));
  }
  for (const int node : {2, 3})
    await_health(node, 503, "or has another secret");
  kill(1);
  await_health(2, 200);
}

BOOST_FIXTURE_TEST_CASE(a_node_with_two_secrets_joins_one_that_has_only_its_second,
                        cluster_with_secrets) {
  start_with(1, old_secret);
  start_with(2, next_secret + ' ' + old_secret);
  await_status({1, 2}, R"("count":2)");
  // "Connection refused" may be there, from before the first node was listening.
  BOOST_TEST(!mentions((*this)[2].err(), "warning: refused"));
}

BOOST_FIXTURE_TEST_CASE(a_file_is_rotated_under_running_nodes, cluster) {
  const auto options = words{"--secret-file", write("secret", old_secret + "\r\n")} + joining(3);
  start_voters(3, [&](int) { return words{options}; });
  const auto change_to = [this](const std::string& text, const std::string& logged) {
    const auto count = [&](int node) {
      return std::ranges::count_if(split_at((*this)[node].err(), '\n'),
                                   [&](const auto& line) { return mentions(line, logged); });
    };
    const std::array before{count(1), count(2), count(3)};
    std::filesystem::rename(write("next", text), path("secret"));
    await([&] { return count(1) > before[0] && count(2) > before[1] && count(3) > before[2]; },
          logged);
  };
  change_to("short", "keeping the old secret");
  change_to(next_secret + '\n' + old_secret, "reloaded the secret");
  change_to(next_secret, "reloaded the secret");
  for (int node = 1; node <= 3; ++node)
    BOOST_TEST(!mentions((*this)[node].err(), "lost "));

  restart(3);
  await_ready(3);
  start(4, words{"--size", "3", "--secret-file", write("old", old_secret)} + joining(3));
  await_log(4, "another secret");
}

BOOST_FIXTURE_TEST_CASE(a_handshake_has_an_ephemeral_exchange_and_needs_the_key,
                        cluster_with_secrets) {
  start_with(1, "0123456789abcdef");
  await_health(1, 200);
  const auto shake_hands = [this](const words& more) {
    return run_program(words{"openssl", "s_client", "-connect", peer_address(1), "-trace"} + more)
        .out;
  };
  // OpenSSL's tool takes only a name that is text, so it cannot offer the right key.
  for (const auto& offer :
       {words{}, words{"-tls1_2"}, words{"-psk", "00112233", "-allow_no_dhe_kex"}})
    BOOST_TEST(mentions(shake_hands(offer), "Level=fatal"));

  const tls_context context{keys_of_secrets(old_secret, "a test")};
  std::array ends{context.open(true), context.open(false)};
  std::string nothing, client_hello, server_hello;
  ends[0].encrypt(nothing, client_hello);
  ends[1].decrypt(client_hello, nothing);
  ends[1].encrypt(nothing, server_hello);
  using namespace std::string_literals;
  // The extension psk_key_exchange_modes with psk_dhe_ke alone, and a key_share after the version.
  BOOST_TEST(mentions(client_hello, "\0\x2d\0\2\1\1"s));
  BOOST_TEST(mentions(server_hello, "\0\x2b\0\2\3\4\0\x33"s));
}

BOOST_FIXTURE_TEST_CASE(a_bad_secret_is_refused_at_the_start, cluster) {
  const auto refused = [](const std::string& secret, const words& more, std::string_view why) {
    const auto ran = run_program(words{"env", "HOMONYM_SECRET=" + secret, HOMONYM_COMMAND, "node",
                                       "--listen", "127.0.0.1:0"} +
                                 more);
    BOOST_TEST(ran.code == 2);
    BOOST_TEST(mentions(ran.err, why));
  };
  refused("hunter2", {}, "HOMONYM_SECRET: the secret is too short");
  refused(old_secret + " short", {}, "the second secret is too short");
  refused(" ", {}, "there is no secret");
  refused(old_secret + ' ' + old_secret + ' ' + old_secret, {}, "more than two");
  refused(old_secret, {"--secret-file", write("empty", "")},
          path("empty") + ": there is no secret");
  refused(old_secret, {"--secret-file", path("missing")}, path("missing"));
  refused(old_secret, {"--tls-cert", "c", "--tls-key", "k", "--tls-ca", "a"},
          "either certificates or a secret");

  const auto made = run_homonym({"secret"}).out;
  BOOST_TEST(made.size() == 65U);
  BOOST_TEST(made != run_homonym({"secret"}).out);
}

BOOST_AUTO_TEST_SUITE_END()
