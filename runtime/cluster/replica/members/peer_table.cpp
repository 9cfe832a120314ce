#include <homonym/internal/runtime/cluster/replica/members/peer_table.hpp>

namespace homonym {

void peer_table::linked(peer_id peer) {
  if (!peers_.contains(peer) && !set_aside_.contains(peer) && !rivals_.contains(peer))
    silent_.insert(peer);
}

void peer_table::unlinked(peer_id peer) {
  peers_.erase(peer);
  silent_.erase(peer);
  rivals_.erase(peer);
  set_aside_.erase(peer);
}

void peer_table::heard(peer_id peer, node_state theirs) {
  if (rivals_.contains(peer))
    return;
  silent_.erase(peer);
  auto& view = (set_aside_.contains(peer) ? set_aside_ : peers_)[peer];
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

std::map<peer_id, std::size_t> peer_table::set_aside_other_sizes(const node_state& own) {
  peers_.merge(set_aside_);
  std::map<peer_id, std::size_t> news;
  for (auto next = peers_.begin(); own.paxos.fixed.voters.empty() && next != peers_.end();) {
    auto& [peer, view] = *next++;
    if (view.said.first_size == own.first_size || !view.said.paxos.fixed.voters.empty() ||
        own.stays_out || view.said.stays_out)
      continue;
    if (!std::exchange(view.was_set_aside, true))
      news[peer] = view.said.first_size;
    set_aside_.insert(peers_.extract(peer));
  }
  return news;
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
