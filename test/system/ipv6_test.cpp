#include "support/cluster.hpp"

BOOST_FIXTURE_TEST_SUITE(ipv6_test, cluster)

BOOST_AUTO_TEST_CASE(a_seed_may_be_an_ipv6_address) {
  child_process seed{{HOMONYM_COMMAND, "node", "--id", "a", "--listen", "[::1]:0"}};
  await([&] { return mentions(seed.err(), "\n"); }, "the seed's port");
  skip_suite_unless(!mentions(seed.err(), "cannot listen on [::1]"),
                    "this machine has no IPv6 loopback");
  const auto line = seed.err().substr(0, seed.err().find('\n'));
  start(1, {"--id", "a", "--join", line.substr(line.find("[::1]"))});
  await_status({1}, R"("count":2)");
}

BOOST_AUTO_TEST_SUITE_END()
