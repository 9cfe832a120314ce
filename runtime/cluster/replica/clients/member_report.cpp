#include <fmt/format.h>

#include <homonym/internal/runtime/cluster/replica/clients/member_report.hpp>

namespace homonym {

void member_report::describe(const peer_progress* peers, node_status& status) {
  const auto& network = *around_.network;
  const auto& own = seats_.own();
  status.members = {{status.id, network.name_of(network.self()),
                     seats_.seat_of(own.paxos.token) != 0, true, status.revision,
                     seats_.seat_of(own.paxos.token).get(), own.is_spare, true}};
  status.spares = own.is_spare ? 1 : 0;
  status.cluster_id = cluster_id_of(own.paxos.fixed);
  if (const auto since = own.paxos.fixed.founded_at; since != duration{})
    status.founded_at = std::chrono::sys_seconds{std::chrono::floor<std::chrono::seconds>(since)};
  status.rivals.clear();
  for (const auto peer : seats_.peers().rivals())
    status.rivals.push_back(network.name_of(peer));
  std::set<voter_token> in_sight{own.paxos.token};
  for (const auto& [peer, view] : seats_.peers()) {
    const auto token = view.said.paxos.token;
    const bool is_voter = seats_.seat_of(token) != 0 && in_sight.insert(token).second;
    const auto& member = status.members.emplace_back(cluster_member{
        view.said.id.text.str(), network.name_of(peer), is_voter,
        peers == nullptr || peers->is_responsive(peer),
        peers != nullptr ? peers->position_of(peer).revision.get() : 0,
        is_voter ? seats_.seat_of(token).get() : 0, view.said.is_spare && !is_voter});
    status.spares += view.said.is_spare && member.alive && !is_voter ? 1 : 0;
    if (is_voter)
      last_seen_[token] = member;
  }
  std::erase_if(last_seen_, [this](const auto& each) { return seats_.seat_of(each.first) == 0; });
  for (const auto token : seats_.voters()) {
    if (token == vacant_seat || in_sight.contains(token))
      continue;
    auto& member = status.members.emplace_back(last_seen_[token]);
    member.voter = true;
    member.seat = seats_.seat_of(token).get();
    member.alive = false;
  }
  std::ranges::stable_sort(status.members, {}, [](const cluster_member& each) {
    return std::pair{!each.voter, each.address};
  });
  const auto unready = peers != nullptr ? unreadiness(*peers) : "";
  status.not_ready = status.waiting_for.empty() ? unready : status.waiting_for;
}

std::string member_report::unreadiness(const peer_progress& peers) {
  // Until then, even who the voters are may be out of date.
  if (!store_->head().is_open() || store_->head().batch < peers.recent_frontier())
    return "the ledger, which it is copying";
  std::size_t live = seats_.own_seat() != 0 && seats_.own().can_lead ? 1 : 0;
  for (const auto& [peer, view] : seats_.peers())
    live += view.seat != 0 && view.said.can_lead && peers.is_responsive(peer) ? 1U : 0U;
  const auto& settings = around_.settings;
  const bool could_help = seats_.own_seat() != 0 || seats_.own().is_spare || settings.observer ||
                          settings.is_short_lived;
  is_newcomer_ = is_newcomer_ && !(live == seats_.size() && could_help);
  if (!is_newcomer_)
    return {};
  return live < seats_.size()
             ? fmt::format("every seat to have a live voter ({} of {} have)", live, seats_.size())
             : "its turn to become a spare";
}

} // namespace homonym
