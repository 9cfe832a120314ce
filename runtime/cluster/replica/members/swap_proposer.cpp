#include <homonym/internal/runtime/cluster/replica/members/swap_proposer.hpp>

namespace homonym {

bool swap_proposer::replaces_voters() const {
  return around_.settings.replace_after && may_swap();
}

bool swap_proposer::may_swap() const {
  return !around_.settings.assume_synchrony && store_.head().is_open() && seats_.given_seat() != 0;
}

void swap_proposer::heard_heartbeat(peer_id peer) {
  if (const auto& from = *seats_.find(peer); from.seat != 0 && from.said.can_lead)
    ticks_failed_.erase(from.said.paxos.token);
}

void swap_proposer::tick() {
  recent_batches_.push_front(store_.head().batch);
  recent_batches_.pop_back();
  // A node that is cut off hears nobody, and must not take that for the failure of the others.
  if (!replaces_voters() || !seats_.own().can_lead)
    return ticks_failed_.clear();
  for (const auto token : seats_.voters())
    if (token != seats_.own().paxos.token && token != vacant_seat)
      ++ticks_failed_[token];
}

void swap_proposer::voters_changed() {
  std::erase_if(ticks_failed_,
                [this](const auto& each) { return seats_.seat_of(each.first) == 0; });
}

std::vector<seat_number> swap_proposer::failed_seats() const {
  const auto limit =
      std::max<duration>(around_.settings.replace_after.value_or(never), 2 * node_tick);
  std::vector<seat_number> failed;
  // The first of these ticks may have come just after a heartbeat.
  for (const auto& [token, ticks] : ticks_failed_)
    if ((ticks - 1) * node_tick >= limit)
      failed.push_back(seats_.seat_of(token));
  std::ranges::sort(failed);
  return failed;
}

std::optional<swap_entry> swap_proposer::wanted_swap() const {
  if (seats_.own_seat() == 0 || !may_swap())
    return std::nullopt;
  if (auto removal = removal_of(sizes_.surplus_seat()))
    return removal;
  // A seat that lacks its vote already comes before this node's own.
  if (const auto vacancy = seats_.first_vacancy(); vacancy != 0)
    if (auto swap = swap_for(vacancy))
      return swap;
  for (const auto seat : failed_seats())
    if (peers_.majority_finds_failed(seat, store_.head().swaps()))
      if (auto swap = swap_for(seat))
        return swap;
  if (!leaving_.has_begun())
    return sizes_.wants_another_seat() ? swap_for(seat_number{seats_.size() + 1}) : std::nullopt;
  if (auto swap = has_a_successor() ? swap_for(seats_.own_seat()) : std::nullopt)
    return swap;
  return has_a_successor() && !leaving_.has_lasted(handover::wait_for_spares)
             ? std::nullopt
             : removal_of(sizes_.seat_to_leave_without());
}

std::optional<swap_entry> swap_proposer::removal_of(std::optional<seat_number> seat) const {
  if (!seat)
    return std::nullopt;
  check(invariant::current_voters, seats_.size() > 1, "the last voter keeps its seat");
  swap_entry removal{store_.head().swaps(), seats_.voters(), *seat, {}, true};
  removal.voters.resize(seats_.size(), vacant_seat);
  removal.voters.at(seat->get() - 1) = removal.voters.back();
  removal.voters.pop_back();
  return removal;
}

bool swap_proposer::has_a_successor() const {
  return replaces_voters() && !spares_for(seats_.given_seat()).empty();
}

std::vector<peer_id> swap_proposer::spares_for(seat_number seat) const {
  const auto is_durable_voter = [](const auto& each) {
    return each.second.seat != 0 && each.second.said.is_durable;
  };
  // Like a first voter, the node that fills a vacancy needs no directory.
  const bool needs_directory =
      seat != seats_.first_vacancy() &&
      (seats_.own().is_durable || std::ranges::any_of(seats_.peers(), is_durable_voter));
  std::vector<peer_id> fit;
  for (const auto& [peer, view] : seats_.peers())
    if (const auto& said = view.said; !said.stays_out && peers_.is_responsive(peer) &&
                                      seats_.seat_of(said.paxos.token) == 0 &&
                                      (said.is_durable || !needs_directory))
      fit.push_back(peer);
  return fit;
}

std::optional<swap_entry> swap_proposer::swap_for(seat_number seat) const {
  auto spares = spares_for(seat);
  // That a node calls itself a spare is not enough, since it may have said so before a pause.
  // A new seat may be needed for the very next quorum, so its node has the ledger on disk too.
  const bool is_new = seat.get() > seats_.size();
  const auto on_disk = std::max(store_.seats_changed_by(), recent_batches_.back());
  std::erase_if(spares, [&](peer_id peer) {
    return !seats_.find(peer)->said.is_spare || (is_new && !peers_.has_synced(peer, on_disk)) ||
           peers_.position_of(peer).batch < recent_batches_[1] ||
           (leaving_.has_begun() && !leaving_.is_staying(peer));
  });
  if (spares.empty())
    return std::nullopt;
  // Identifiers are often racks or zones, so the rarest among the other voters is best.
  multiset other_voters;
  if (seats_.own_seat() != seat)
    other_voters.add(seats_.own().id);
  for (const auto& [peer, view] : seats_.peers())
    if (view.seat != 0 && view.seat != seat)
      other_voters.add(view.said.id);
  const auto rank = [&](peer_id peer) {
    const auto& spare = seats_.find(peer)->said;
    return std::tuple{!spare.is_durable, other_voters.multiplicity(spare.id), spare.paxos.token};
  };
  const auto& best = seats_.find(std::ranges::min(spares, {}, rank))->said;
  swap_entry swap{store_.head().swaps(), seats_.voters(), seat, best.id};
  swap.voters.resize(seats_.size() + (is_new ? 1 : 0), vacant_seat);
  check(invariant::one_node_a_seat, seat_in(swap.voters, best.paxos.token) == 0,
        "no token gets a second seat");
  swap.voters.at(seat.get() - 1) = best.paxos.token;
  return swap;
}

} // namespace homonym
