#include <fmt/format.h>

#include <homonym/internal/runtime/base/phrases.hpp>
#include <homonym/internal/runtime/cluster/replica/replicated_log.hpp>

namespace homonym {

void replicated_log::introduced(peer_id peer) {
  if (seats_.find(peer) != nullptr)
    send_heartbeat(peer);
}

void replicated_log::send_heartbeats() {
  for (const auto& [peer, view] : seats_.peers())
    send_heartbeat(peer);
}

void replicated_log::path_changed(peer_id peer) {
  catch_up_.path_changed(peer);
  forwarding_.path_changed(peer);
}

void replicated_log::unlinked(peer_id peer) {
  path_changed(peer);
  peers_.unlinked(peer);
  pages_.unlinked(peer);
}

/// A voter that cannot save cannot answer a call either, and its waiters would only block the line.
std::optional<waiter_vouch> replicated_log::vouch() const {
  return seats_.own_seat() == 0 || disk_.can_save() ? locks_.vouch() : std::nullopt;
}

void replicated_log::send_heartbeat(peer_id peer) {
  const heartbeat beat{.at = store_.position(),
                       .received = voting_.received(),
                       .swaps = swaps_,
                       .failed_seats = swaps_wanted_.failed_seats(),
                       .synced = store_.synced_batch(),
                       .waiters = vouch()};
  around_.network->send(peer, encode_frame(peers_.stamped(peer, beat)));
}

void replicated_log::heard(peer_id /*peer*/, log_parcel&& arrived) {
  require_within_limits(arrived);
  voting_.pool().put(std::make_shared<log_parcel>(std::move(arrived)));
}

void replicated_log::heard(peer_id peer, const heartbeat& beat) {
  peers_.heard(peer, beat);
  swaps_wanted_.heard_heartbeat(peer);
  timers_.heard(peer, beat.waiters);
  voting_.heard(peer, beat);
}

void replicated_log::heard(peer_id peer, const page_request& asked) {
  peers_.reached(peer, asked.at);
  pages_.heard(peer, asked);
}

void replicated_log::heard(peer_id peer, const ledger_page& page) {
  // A page comes only from a peer that is further, which its heartbeat may not have said yet.
  peers_.reached(peer, {page.head ? page.head->batch : 0});
  const auto before = store_.open_batch();
  catch_up_.heard(peer, page);
  if (!store_.is_full())
    take_page(page);
  // This node may have dropped votes for the batch that is now open. A heartbeat has them resent.
  if (store_.open_batch() != before && seats_.own_seat() != 0)
    for (const auto& [other, view] : seats_.peers())
      if (view.seat != 0)
        send_heartbeat(other);
}

void replicated_log::heard(peer_id /*peer*/, const forwarded_entries& forwarded) {
  constexpr std::size_t shares = 2;
  for (const auto& entry : forwarded.entries) {
    require_within_limits(entry);
    if (seats_.own_seat() == 0)
      continue;
    if (const auto* made = std::get_if<proposal_entry>(&entry)) {
      if (proposals_.has_room_for(made->key, made->proposed, shares) && !store_.find(made->key))
        proposals_.add(made->key, made->proposed);
    } else if (const auto* on_lease = std::get_if<lease_entry>(&entry)) {
      if (proposals_.has_room_for_others() &&
          (!needs_version_3(*on_lease) || seats_.may_use_version_3()))
        proposals_.add(*on_lease);
    } else if (std::holds_alternative<resize_entry>(entry)) {
      if (proposals_.has_room_for_others() && seats_.may_use_version_3())
        proposals_.add(entry);
    }
  }
}

void replicated_log::heard(peer_id peer, const read_question& asked) {
  peers_.reached(peer, asked.at);
  // A spare that is leaving has to know even of a proposal, which may give it a seat.
  const auto touched =
      asked.number == 0 && voting_.has_proposed() ? store_.open_batch() : last_touched();
  around_.network->send(peer, encode_frame(read_answer{asked.number, touched, store_.position()}));
}

void replicated_log::heard(peer_id peer, const read_answer& given) {
  peers_.reached(peer, given.at);
  barrier_.heard(peer, given);
  handover_.heard(peer, given);
}

void replicated_log::decided(const value& batch) {
  const auto waiting = proposals_.size();
  ledger_moved(store_.apply(batch, voting_.parcels_of_decision(batch), proposals_));
  voting_.pacing().batch_ended(waiting, waiting - proposals_.size());
}

void replicated_log::take_page(const ledger_page& page) {
  if (const auto news = store_.copy(page))
    ledger_moved(*news);
}

void replicated_log::ledger_moved(std::span<const ledger_row> news) {
  around_.publish_revision(store_.position().revision, store_.decisions());
  for (const auto& row : news) {
    proposals_.remove(row.key);
    requests_.decided(row);
    around_.events.on_decision(row.key.text, row.decided.text);
  }
  voting_.ledger_moved();
  if (swaps_ != store_.head().swaps())
    follow_swaps();
}

void replicated_log::follow_swaps() {
  const auto& swap = store_.head().last_swap.value();
  swaps_ = store_.head().swaps();
  swaps_wanted_.voters_changed();
  voting_.pacing().voters_changed();
  seats_.voters_changed();
  if (seats_.own_seat() == 0)
    voting_.lost_seat();
  send_heartbeats(); // The newcomer may hear of its seat from nobody else.
  const bool is_resized = seats_.size() != board_.status().seats || swap.is_removal;
  around_.note(swap.is_removal ? "seat-removed" : is_resized ? "seat-added" : "swap");
  const auto what =
      swap.is_removal ? "is removed" : "has gone to a spare called " + in_quotes(swap.id.text);
  around_.events.on_notice(
      notice_level::info,
      fmt::format("seat {} {}, at revision {}{}", swap.seat.get(), what,
                  store_.head().last_swap_revision.get(),
                  is_resized ? "; the cluster now has " + counted(seats_.size(), "seat") : ""));
}

void replicated_log::begin_to_leave() {
  locks_.begin_to_leave();
  handover_.begin();
  seats_.begin_to_leave();
}

bool replicated_log::may_leave() const {
  return handover_.is_over(swaps_wanted_.has_a_successor() || sizes_.may_shrink_to_leave()) &&
         !locks_.has_waiting();
}

void replicated_log::tick() {
  store_.tick();
  peers_.tick();
  requests_.tick();
  locks_.tick();
  timers_.heard(around_.network->self(), vouch());
  timers_.tick(peers_.hears_a_majority());
  swaps_wanted_.tick();
  const bool is_everyones_turn = ++ticks_ % ticks_between_rare_heartbeats == 0;
  for (const auto& [peer, view] : seats_.peers())
    if (is_everyones_turn || view.said.seated || seats_.own().seated)
      send_heartbeat(peer);
}

duration replicated_log::queue_entries() {
  const auto queued_before = proposals_.last_place();
  const auto due = std::min({locks_.work(), timers_.work(seats_.own_seat() != 0), resizes_.work()});
  // The voting has already run in this burst, so a new entry needs another burst at once.
  return proposals_.last_place() != queued_before ? around_.clock.now() : due;
}

duration replicated_log::work() {
  const auto for_voting = voting_.work();
  store_.write_what_is_due();
  if (const auto change = store_.seats_changed_by();
      store_.synced_batch() >= change && std::exchange(reported_sync_, change) != change)
    send_heartbeats();
  barrier_.ask_if_wanted(last_touched());
  const auto for_requests = requests_.work();
  const auto for_entries = queue_entries();
  const auto for_forwarding = seats_.own_seat() == 0 ? forwarding_.work() : never;
  const auto for_copying =
      catch_up_.work(requests_.has_waiting() || locks_.has_waiting() || proposals_.size() > 0);
  seats_.set_far_behind(catch_up_.is_far_behind());
  seats_.set_caught_up(peers_.has_heard_a_voter() && store_.head().is_open() &&
                       !catch_up_.is_far_behind() &&
                       store_.head().batch >= peers_.recent_frontier());
  pages_.work();
  return std::min(
      {for_voting, for_requests, for_entries, for_forwarding, for_copying, handover_.work()});
}

} // namespace homonym
