#include <homonym/internal/runtime/cluster/replica/members/peer_table.hpp>

namespace homonym {

void peer_table::linked(peer_id peer) {
  if (!peers_.contains(peer) && !rivals_.contains(peer))
    silent_.insert(peer);
}

void peer_table::unlinked(peer_id peer) {
  peers_.erase(peer);
  silent_.erase(peer);
  rivals_.erase(peer);
}

void peer_table::heard(peer_id peer, node_state theirs) {
  if (rivals_.contains(peer))
    return;
  silent_.erase(peer);
  auto& view = peers_[peer];
  if (theirs.edition >= view.said.edition)
    view.said = std::move(theirs);
  if (view.heard_as == 0)
    view.heard_as = ++introductions_;
}

std::vector<peer_id> peer_table::drop_rivals(const roster& ours) {
  std::vector<peer_id> dropped;
  for (const auto& [peer, view] : peers_)
    if (!view.said.paxos.fixed.agrees_with(ours))
      dropped.push_back(*rivals_.insert(peer).first);
  for (const auto peer : dropped)
    peers_.erase(peer);
  return dropped;
}

void peer_table::assign_seats(voter_token own,
                              const std::function<seat_number(voter_token)>& seat_of) {
  std::map<voter_token, peer_view*> first;
  for (auto& [peer, view] : peers_) {
    view.seat = 0;
    auto*& holder = first[view.said.paxos.token];
    if (holder == nullptr || view.heard_as < holder->heard_as)
      holder = &view;
  }
  for (const auto& [token, holder] : first)
    if (token != own && holder->said.seated)
      holder->seat = seat_of(token);
}

const peer_view* peer_table::find(peer_id peer) const {
  const auto found = peers_.find(peer);
  return found != peers_.end() ? &found->second : nullptr;
}

} // namespace homonym
