#include <homonym/internal/runtime/cluster/replica/members/copies.hpp>

namespace homonym {
namespace {

/// Whether `other` votes too, or has voted in a run that the directory of `voting` has missed.
bool votes_apart_from(const node_state& voting, const node_state& other) {
  return voting.seated && (other.seated || (other.last_seated != duration{} &&
                                            other.last_seated != voting.started_at &&
                                            other.at_start > voting.at_start));
}

/// The token stays with the node that votes, or else holds more, or else has started first.
auto rank_of(const node_state& node, peer_id id) {
  return std::tuple{node.seated, node.at_start, -node.started_at, id};
}

} // namespace

copy_verdict judge_copies(const node_state& own, peer_id self, const peer_table& peers) {
  auto verdict = copy_verdict::keep;
  for (const auto& [peer, view] : peers) {
    const auto& theirs = view.said;
    const bool is_a_copy = theirs.paxos.token == own.paxos.token;
    if (theirs.retired == own.paxos.token ||
        (is_a_copy && (votes_apart_from(own, theirs) || votes_apart_from(theirs, own))))
      return copy_verdict::retire;
    if (is_a_copy && rank_of(theirs, peer) > rank_of(own, self))
      verdict = copy_verdict::yield;
  }
  return verdict;
}

bool is_token_in_use(voter_token token, peer_id self, const peer_table& peers) {
  const auto is_another = [=](const token_holder& holder) {
    return holder.token == token && holder.peer != self;
  };
  return peers.count([&](const peer_view& view) {
    return view.said.paxos.token == token || std::ranges::any_of(view.said.holders, is_another);
  }) > 0;
}

} // namespace homonym
