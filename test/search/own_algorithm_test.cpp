#include <homonym/simulation.hpp>
#include <homonym/testkit.hpp>

#include "support/child_process.hpp"

BOOST_AUTO_TEST_SUITE(own_algorithm_test)

struct bid {
  static constexpr std::string_view name = "BID";
  static constexpr bool is_vote = true;
  value offered;

  static void fields(auto& self, auto&& visit) { visit("offered", self.offered); }
};

/// Decides the smallest of the first `needed` bids, which is safe only if that is all of them.
struct auction {
  using messages = message_types<bid>;

  void on(const proposal& own, effects& out) const { out.broadcast(bid{own.proposed}); }

  void on(const bid& heard, effects& out) {
    bids.insert(heard.offered);
    if (bids.size() == needed)
      on(msg::decide{*bids.begin()}, out);
  }

  void on(const msg::decide& heard, effects& out) {
    if (std::exchange(needed, 0) == 0)
      return;
    out.broadcast(heard);
    out.decide(heard.decided, 1);
  }

  bool operator==(const auction&) const = default;
  auto state() const { return std::tie(needed, bids); }

  std::size_t needed = 0;
  std::multiset<value> bids;
};

scenario auction_among_three(const std::string& more) {
  if (find_algorithm("test-auction") == nullptr)
    register_consensus({.name = "test-auction"},
                       [](const identifier&, const algorithm_settings& settings) {
                         return auction{settings.alpha};
                       });
  return scenario_of("aaa", "[algorithm]\nconsensus = 'test-auction'\ndetectors = []\n" + more);
}

BOOST_AUTO_TEST_CASE(own_votes_arrive_exactly_once_and_are_checked) {
  const auto rough = auction_among_three("alpha = 3\n[network]\nloss = 0.3\nduplicate = 0.5");
  for (std::uint64_t seed = 1; seed <= 50; ++seed)
    BOOST_TEST((simulate(rough, {seed}).overall == verdict::holds));
  BOOST_TEST((explore(auction_among_three("alpha = 2")).overall == verdict::violated));
  const auto searched = search_exhaustively(auction_among_three("alpha = 2"));
  BOOST_TEST((searched.overall == verdict::violated));
  BOOST_TEST(searched.property == "agreement");
  BOOST_TEST(searched.found.has_value());
  BOOST_TEST((search_exhaustively(auction_among_three("alpha = 3")).overall == verdict::holds));
}

BOOST_AUTO_TEST_CASE(the_test_kit_speaks_own_messages) {
  auction_among_three("");
  testkit::process p{"a", {"test-auction"}, {.alpha = 2}};
  p.propose("z");
  p.expect(bid{{"z"}});
  p.receive(bid{{"y"}}, 2);
  p.expect_decision("y");

  testkit::group g{{"a", "a"}, {"test-auction"}};
  g[1].propose("x");
  g[2].propose("w");
  g.hold<bid>(2, 1);
  g.drop<bid>(1, 2);
  g.deliver_all();
  BOOST_TEST(g[1].decisions().empty());
  g.crash(2);
  g.deliver<bid>(2, 1);
  g.deliver_all();
  g[1].expect_decision("w");
  BOOST_TEST(g[2].decisions().empty());
}

BOOST_AUTO_TEST_CASE(a_name_is_registered_once) {
  BOOST_CHECK_THROW(
      register_detector({.name = "polling"}, [](const auto&, const auto&) { return auction{}; }),
      std::invalid_argument);
}

BOOST_AUTO_TEST_CASE(a_failure_prints_what_was_expected_and_what_was_sent) {
  const auto failed =
      run_program({std::filesystem::canonical("/proc/self/exe"), "--run_test=meant_to_fail"});
  BOOST_TEST(failed.code != 0);
  BOOST_TEST(mentions(failed.out, "own_algorithm_test.cpp("));
  BOOST_TEST(mentions(failed.out,
                      "expected the broadcast\n  {\"type\":\"POLLING\",\"round\":2,\"id\":\"a\"}\n"
                      "but it sent\n  {\"type\":\"POLLING\",\"round\":1,\"id\":\"a\"}"));
}

BOOST_AUTO_TEST_SUITE_END()

// Only the case above runs this one, in another process, to read what it prints.
BOOST_AUTO_TEST_CASE(meant_to_fail, *boost::unit_test::disabled()) {
  testkit::process p{"a", {"polling"}};
  p.start();
  p.expect(msg::polling{2, {"a"}});
}
