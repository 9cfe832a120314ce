#include <fmt/format.h>

#include <homonym/internal/runtime/base/phrases.hpp>
#include <homonym/internal/runtime/cluster/replica/members/resizing.hpp>

namespace homonym {

resizing::survey resizing::take_survey() const {
  survey all;
  for (seat_number seat = 1; seat.get() <= seats_.size(); ++seat)
    all.push_back({seat});
  const auto enter = [&](const node_state& holder, bool can_vote, bool is_confirmed) {
    const auto found = !can_vote      ? fitness::hindered
                       : is_confirmed ? fitness::sound
                                      : fitness::unconfirmed;
    if (const auto seat = seats_.seat_of(holder.paxos.token);
        seat != 0 && found > all.at(seat.get() - 1).found)
      all[seat.get() - 1] = {seat, found, &holder};
  };
  const auto last_change = store_.seats_changed_by();
  enter(seats_.own(), seats_.own().can_lead, store_.synced_batch() >= last_change);
  for (const auto& [peer, view] : seats_.peers()) {
    const bool can_vote = view.seat != 0 && view.said.can_lead && peers_.is_responsive(peer);
    const bool is_confirmed = peers_.has_synced(peer, last_change) &&
                              (!leaving_.has_begun() || leaving_.has_answered(peer));
    // For a while, a leaver counts no linked voter as gone, however silent that is.
    const bool is_awaited = leaving_.has_begun() && !leaving_.has_lasted(handover::wait_for_voters);
    if (is_awaited || (peers_.is_responsive(peer) && (can_vote || !leaving_.has_begun())))
      enter(view.said, can_vote, is_confirmed);
  }
  return all;
}

std::size_t resizing::count_of(const survey& all, fitness wanted) {
  return static_cast<std::size_t>(std::ranges::count(all, wanted, &seat_view::found));
}

std::optional<seat_number> resizing::if_dispensable(const survey& all, const seat_view& one) {
  const auto others = count_of(all, fitness::sound) - (one.found == fitness::sound ? 1 : 0);
  return others >= majority_of(all.size() - 1) ? std::optional{one.seat} : std::nullopt;
}

bool resizing::wants_another_seat() const {
  return seats_.size() < store_.wanted_size() && !leaving_.has_begun() &&
         count_of(take_survey(), fitness::sound) == seats_.size();
}

std::optional<seat_number> resizing::surplus_seat() const {
  if (seats_.size() <= store_.wanted_size())
    return std::nullopt;
  const auto all = take_survey();
  // Identifiers are often racks or zones, so the commonest is missed least.
  multiset ids;
  for (const auto& each : all)
    if (each.holder != nullptr)
      ids.add(each.holder->id);
  const auto worth = [&ids](const seat_view& each) {
    const auto* holder = each.holder;
    return std::tuple{std::min(each.found, fitness::unconfirmed),
                      holder != nullptr && !holder->stays_out,
                      holder != nullptr && holder->is_durable,
                      holder != nullptr ? ids.size() - ids.multiplicity(holder->id) : 0,
                      node_limits::voters - each.seat.get()};
  };
  return if_dispensable(all, std::ranges::min(all, {}, worth));
}

/// 0 if the voters that stay would be no majority even then.
std::size_t resizing::seats_after_leaving(const survey& all) const {
  const auto staying = all.size() - count_of(all, fitness::gone) - 1;
  const auto left = std::max(around_.settings.min_size, staying);
  return staying >= majority_of(left) && staying + 1 >= seats_.majority() ? left : 0;
}

bool resizing::may_shrink_to_leave() const {
  const auto least = around_.settings.min_size;
  if (least == 0 || seats_.size() <= least || !leaving_.has_begun() || seats_.given_seat() == 0)
    return false;
  // The voters that it misses may have been removed by batches that it has yet to get.
  return peers_.next_that_has(store_.open_batch(), 0) ||
         (seats_.may_use_version_3() && seats_after_leaving(take_survey()) != 0);
}

std::optional<seat_number> resizing::seat_to_leave_without() const {
  if (!may_shrink_to_leave() || !seats_.may_use_version_3())
    return std::nullopt;
  const auto all = take_survey();
  const auto left = seats_after_leaving(all);
  if (left == 0)
    return std::nullopt;
  return if_dispensable(all, all.size() - 1 > left
                                 ? *std::ranges::find(all, fitness::gone, &seat_view::found)
                                 : all.at(seats_.given_seat().get() - 1));
}

std::string resizing::hindrance() const {
  const auto seats = seats_.size();
  const auto wanted = store_.wanted_size();
  const auto sound = count_of(take_survey(), fitness::sound);
  if (seats >= wanted && sound < majority_of(seats))
    return fmt::format("a majority of the voters to save the last change of seats ({} of {} have)",
                       sound, seats);
  if (seats >= wanted)
    return seats > wanted ? counted(seats - wanted, "seat") + " to be removed" : "";
  if (sound < seats)
    return fmt::format("every seat to have a live voter ({} of {} have)", sound, seats);
  const bool is_durable = seats_.peers().count([](const peer_view& view) {
    return view.seat != 0 && view.said.is_durable;
  }) > 0 || (seats_.own_seat() != 0 && seats_.own().is_durable);
  return fmt::format("{}{} to join and copy the ledger", counted(wanted - seats, "more node"),
                     is_durable ? " with --data-dir" : "");
}

} // namespace homonym
