#include <homonym/internal/runtime/cluster/replica/seat_keeper.hpp>

namespace homonym {

bool seat_keeper::replaces_voters() const {
  return around_.settings.replace_after && may_swap();
}

bool seat_keeper::may_swap() const {
  return !around_.settings.assume_synchrony && !log_.head().inheriting && seats_.own_seat() != 0;
}

void seat_keeper::heard_pulse(peer_id peer) {
  if (const auto& from = *seats_.find(peer); from.seat != 0 && from.said.can_lead)
    ticks_failed_.at(from.seat - 1) = 0;
}

void seat_keeper::tick() {
  // A node that is cut off itself must not come back with a verdict on the others.
  const bool can_judge = replaces_voters() && seats_.own().can_lead;
  for (link_token seat = 1; seat <= ticks_failed_.size(); ++seat)
    ticks_failed_[seat - 1] =
        can_judge && seat != seats_.own_seat() ? ticks_failed_[seat - 1] + 1 : 0;
}

bool seat_keeper::has_failed(link_token seat) const {
  // The first of these ticks may have come just after a pulse.
  const auto silence = (ticks_failed_[seat - 1] - 1) * node_tick;
  return silence >=
         std::max<duration>(around_.settings.replace_after.value_or(never), 2 * node_tick);
}

std::vector<link_token> seat_keeper::failed_seats() const {
  std::vector<link_token> failed;
  for (link_token seat = 1; seat <= ticks_failed_.size(); ++seat)
    if (has_failed(seat))
      failed.push_back(seat);
  return failed;
}

std::optional<swap_entry> seat_keeper::wanted_swap() const {
  if (const auto vacancy = seats_.first_vacancy(); vacancy != 0 && may_swap())
    return swap_for(vacancy);
  if (!replaces_voters())
    return std::nullopt;
  // A seat that is empty already needs the spare more.
  for (const auto seat : failed_seats())
    if (peers_.majority_finds_failed(seat, log_.head().swaps()))
      return swap_for(seat);
  return is_leaving_ ? swap_for(seats_.own_seat()) : std::nullopt;
}

std::optional<swap_entry> seat_keeper::swap_for(link_token seat) const {
  // Identifiers are often racks or zones, so the rarest among the other voters is best.
  multiset other_voters;
  bool is_durable = seats_.own().is_durable;
  if (seats_.own_seat() != seat)
    other_voters.add(seats_.own().id);
  for (const auto& [peer, view] : seats_.peers()) {
    is_durable = is_durable || (view.seat != 0 && view.said.is_durable);
    if (view.seat != 0 && view.seat != seat)
      other_voters.add(view.said.id);
  }
  const auto rank = [&other_voters](const standing& spare) {
    return std::tuple{!spare.is_durable, other_voters.multiplicity(spare.id), spare.pact.token};
  };
  // Like a first voter, the node that fills a vacancy needs no directory.
  const bool needs_directory = is_durable && seat != seats_.first_vacancy();
  const standing* best = nullptr;
  for (const auto& [peer, view] : seats_.peers())
    if (const auto& said = view.said;
        said.is_spare && peers_.is_responsive(peer) && seats_.seat_of(said.pact.token) == 0 &&
        (said.is_durable || !needs_directory) && (best == nullptr || rank(said) < rank(*best)))
      best = &said;
  if (best == nullptr)
    return std::nullopt;
  swap_entry swap{log_.head().swaps(), seats_.voters(), seat, best->id};
  swap.voters.resize(around_.settings.size, vacant_seat);
  swap.voters.at(seat - 1) = best->pact.token;
  return swap;
}

void seat_keeper::begin_to_leave() {
  is_leaving_ = true;
  seat_when_leaving_ = seats_.own_seat();
  // The news that a peer is a spare may be on its way. It would arrive before an answer.
  for (const auto& [peer, view] : seats_.peers()) {
    if (view.seat == 0 && replaces_voters()) {
      yet_to_answer_.insert(peer);
      around_.network->send(peer, encode_frame(read_question{0, log_.position()}));
    }
  }
}

bool seat_keeper::may_leave() const {
  const auto is_responsive = [this](peer_id peer) { return peers_.is_responsive(peer); };
  if (seats_.own_seat() != 0)
    return !seats_.own().can_lead ||
           (!wanted_swap() && std::ranges::none_of(yet_to_answer_, is_responsive));
  // Its successor may have nobody else to learn of the swap from.
  return seat_when_leaving_ == 0 || std::ranges::any_of(seats_.peers(), [this](const auto& each) {
           return each.second.seat == seat_when_leaving_;
         });
}

} // namespace homonym
