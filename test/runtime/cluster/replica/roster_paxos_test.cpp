#include <deque>

#include <homonym/internal/actors/random_source.hpp>
#include <homonym/internal/runtime/cluster/replica/members/roster_paxos.hpp>

#include "support/common.hpp"

BOOST_AUTO_TEST_SUITE(roster_paxos_test)

/// Nodes that start in any order and hear of each other's states late. The first is everyone's
/// seed.
class starters {
public:
  starters(std::uint64_t seed, std::size_t size, std::size_t quorum, std::size_t count)
      : random_(seed), terms_{size, quorum, true, true}, views_(count), links_(count * count) {
    while (states_.size() < count)
      states_.push_back({voter_token{random_.next()}});
  }

  void step(bool all_link) {
    const auto from = random_.below(states_.size());
    const auto to = random_.below(states_.size());
    auto& link = links_[from * states_.size() + to];
    if (from != to && (all_link || from == 0 || to == 0 || random_.chance(0.3)))
      link.push_back(states_[from]);
    for (auto count = random_.below(link.size() + 1); count > 0; --count, link.pop_front())
      views_[to][from] = link.front();
    std::vector<paxos_state> linked;
    for (const auto& [other, state] : views_[to])
      linked.push_back(state);
    terms_.sees_all_it_can = to == 0 || views_[to].contains(0);
    terms_.may_open_ballot = random_.chance(0.3);
    states_[to] = advance_paxos(states_[to], linked, terms_);
  }

  bool agrees() const {
    return std::ranges::all_of(states_, [this](const paxos_state& one) {
      return std::ranges::all_of(
          states_, [&](const auto& other) { return one.fixed.agrees_with(other.fixed); });
    });
  }

  /// Whether all have the same roster, of that many voters.
  bool all_have(std::size_t least, std::size_t most) const {
    const auto& fixed = states_.front().fixed;
    return fixed.voters.size() >= least && fixed.voters.size() <= most &&
           std::ranges::all_of(states_, [&](const auto& each) { return each.fixed == fixed; });
  }

private:
  random_source random_;
  paxos_terms terms_;
  std::vector<paxos_state> states_;
  std::vector<std::map<std::size_t, paxos_state>> views_;
  std::vector<std::deque<paxos_state>> links_;
};

BOOST_AUTO_TEST_CASE(any_number_of_nodes_with_one_seed_fix_one_roster) {
  for (std::uint64_t seed = 1; seed <= 1000; ++seed) {
    const auto size = 2 + seed % 3;
    const auto count = size + seed % 5;
    const auto quorum = seed % 2 == 0 ? size : size / 2 + 1;
    starters nodes{seed, size, quorum, count};
    for (int step = 0; step < 20'000 && nodes.agrees() && !nodes.all_have(quorum, size); ++step)
      nodes.step(step > 300);
    BOOST_REQUIRE_MESSAGE(nodes.agrees() && nodes.all_have(quorum, size), "seed " << seed);
  }
}

BOOST_AUTO_TEST_CASE(too_few_nodes_fix_nothing) {
  starters nodes{1, 5, 5, 4};
  for (int step = 0; step < 2000; ++step)
    nodes.step(true);
  BOOST_TEST(nodes.all_have(0, 0));
}

/// The roster that the first of them has fixed, once nodes that see each other have come to rest.
roster settled(std::vector<paxos_state> nodes, const paxos_terms& terms) {
  for (std::size_t step = 0; step < 50; ++step) {
    std::rotate(nodes.begin(), nodes.begin() + 1, nodes.end());
    nodes.front() = advance_paxos(nodes.front(), std::span{nodes}.subspan(1), terms);
  }
  return nodes.front().fixed;
}

using tokens = std::vector<voter_token>;

BOOST_AUTO_TEST_CASE(a_roster_of_a_majority_is_final) {
  const paxos_state returning{.token = 2, .fixed = {{1, 2}}};
  BOOST_TEST(settled({returning, {4}}, {3, 2, true, true}).voters == (tokens{1, 2}));
}

BOOST_AUTO_TEST_CASE(a_restored_roster_is_completed_only_with_the_restored_node) {
  const roster restored{{1}, {}, roster::restored_batch};
  const paxos_terms terms{3, 3, true, true};
  BOOST_TEST(settled({{.token = 4, .fixed = restored}, {5}, {6}}, terms).voters == tokens{1});
  BOOST_TEST(settled({{.token = 1, .fixed = restored}, {5}, {6}}, terms).voters ==
             (tokens{1, 5, 6}));
}

BOOST_AUTO_TEST_CASE(nodes_with_a_directory_are_seated_first) {
  const paxos_terms terms{2, 2, true, true, {}, {3, 4}};
  BOOST_TEST(settled({{1}, {2}, {3}, {4}}, terms).voters == (tokens{3, 4}));
}

BOOST_AUTO_TEST_SUITE_END()
