#include <homonym/internal/runtime/cluster/replica/replicated_log.hpp>

namespace homonym {

void replicated_log::introduced(peer_id peer) {
  if (const auto* view = seats_.find(peer))
    send_pulse(peer, *view);
}

void replicated_log::path_changed(peer_id peer) {
  catch_up_.path_changed(peer);
  offering_.path_changed(peer);
}

void replicated_log::unlinked(peer_id peer) {
  path_changed(peer);
  peers_.unlinked(peer);
  feeds_.unlinked(peer);
}

void replicated_log::send_pulse(peer_id peer, const seating::peer_view& view) {
  if (view.said.seated || seats_.own().seated)
    around_.network->send(
        peer, encode_frame(peers_.stamped(peer, {log_.position(), voting_.received()})));
}

void replicated_log::heard(peer_id /*peer*/, log_parcel&& arrived) {
  require_within_limits(arrived);
  voting_.shelf().put(std::make_shared<log_parcel>(std::move(arrived)));
}

void replicated_log::heard(peer_id peer, const pulse& beat) {
  peers_.heard(peer, beat);
  voting_.heard(peer, beat);
}

void replicated_log::heard(peer_id peer, const page_request& asked) {
  peers_.reached(peer, asked.at);
  feeds_.heard(peer, asked);
}

void replicated_log::heard(peer_id peer, const ledger_page& page) {
  // A page comes only from a peer that is further, which its pulse may not have said yet.
  peers_.reached(peer, {page.head ? page.head->batch : 0});
  const auto before = log_.open_batch();
  catch_up_.heard(peer, page);
  // It may have dropped votes of the batch that is open now.
  if (log_.open_batch() != before && seats_.own_seat() != 0)
    for (const auto& [other, view] : seats_.peers())
      if (view.seat != 0)
        send_pulse(other, view);
}

void replicated_log::heard(peer_id /*peer*/, const offer& offered) {
  constexpr std::size_t shares = 2;
  for (const auto& [key, proposed] : offered.entries) {
    require_within_limits(key, proposed);
    if (seats_.own_seat() != 0 && proposals_.has_room_for(key, proposed, shares) && !log_.find(key))
      proposals_.add(key, proposed);
  }
}

void replicated_log::heard(peer_id peer, const read_question& asked) {
  peers_.reached(peer, asked.at);
  around_.network->send(peer,
                        encode_frame(read_answer{asked.number, last_touched(), log_.position()}));
}

void replicated_log::heard(peer_id peer, const read_answer& given) {
  peers_.reached(peer, given.at);
  barrier_.heard(peer, given);
}

void replicated_log::ledger_moved(std::span<const ledger_row> news) {
  around_.publish_revision(log_.position().revision, log_.decisions());
  for (const auto& row : news) {
    proposals_.remove(row.key);
    requests_.decided(row);
    around_.events.on_decision(row.key.text, row.decided.text);
  }
  voting_.ledger_moved();
}

void replicated_log::tick() {
  log_.tick();
  peers_.tick();
  requests_.tick();
  for (const auto& [peer, view] : seats_.peers())
    send_pulse(peer, view);
}

duration replicated_log::work() {
  const auto for_voting = voting_.work();
  log_.write_what_is_due();
  barrier_.ask_if_wanted(last_touched());
  const auto for_requests = requests_.work();
  const auto for_offers = seats_.own_seat() == 0 ? offering_.work() : never;
  const auto for_copying = catch_up_.work(requests_.has_waiting() || proposals_.size() > 0);
  seats_.set_far_behind(catch_up_.is_far_behind());
  feeds_.work();
  return std::min({for_voting, for_requests, for_offers, for_copying});
}

} // namespace homonym
