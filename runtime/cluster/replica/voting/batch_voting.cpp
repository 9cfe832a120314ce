#include <homonym/internal/runtime/cluster/replica/voting/batch_voting.hpp>

namespace homonym {

batch_voting::batch_voting(const surroundings& around, const seating& seats, const disk_watch& disk,
                           replica_store& store, peer_progress& peers, proposal_queue& proposals,
                           const swap_proposer& swaps_wanted, process_driver& process)
    : around_(around), seats_(seats), disk_(disk), store_(store), peers_(peers),
      proposals_(proposals), process_(process),
      packer_(around, seats, store, proposals, swaps_wanted), open_{store.open_batch()} {
  const auto& carried = store.journal().carried();
  for (const auto& [id, packed] : carried.parcels) {
    pool_.secure(batch_of({&id, 1}), 0);
    pool_.put(packed);
  }
  std::vector<message> sent;
  for (const auto& each : carried.messages)
    if (each.token == seats.own().paxos.token)
      sent.push_back(each.body);
  check(invariant::kept_votes,
        sent.size() == store.journal().messages_of(seats.own().paxos.token, true),
        "a start brings back every saved vote");
  open_.journalled = sent.size();
  open_.votes = vote_exchange{std::move(sent)};
}

// The seat

void batch_voting::took_seat() {
  if (!has_voted())
    return;
  open_.has_proposed = true;
  process_.set_seats(seats_.size());
  process_.hand(resumption{{}, open_.votes.sent()});
  for (std::size_t place = 0; place < open_.votes.saved(); ++place)
    release({place, open_.votes.sent()[place]});
}

void batch_voting::lost_seat() {
  packer_.lost_seat();
  close_instance();
}

void batch_voting::close_instance() {
  process_.dismiss();
  open_ = {store_.open_batch()};
}

void batch_voting::ledger_moved() {
  if (open_.number == store_.open_batch())
    return;
  close_instance();
  pacing_.ledger_moved();
  pool_.batch_ended();
  packer_.ledger_moved();
}

// From peers

void batch_voting::heard(peer_id peer, vote_frame arrived) {
  const auto kind = kind_of(arrived.sent.body);
  if (kind < message_kind::coord || kind > message_kind::decide || arrived.batch == 0 ||
      !key_of(arrived.sent.body)->text.empty())
    throw wire_error{"it sent a vote that is none"};
  if (const auto* batch = batch_in(arrived.sent.body))
    parcels_in(*batch);
  peers_.reached(peer, {arrived.batch - (kind == message_kind::decide ? 0 : 1)});
  if (arrived.batch >= open_.number)
    inbox_.add(peer, std::move(arrived));
  else if (kind == message_kind::ph2)
    outlet_.flush(); // It has not seen the unanimity that this node has.
}

void batch_voting::heard(peer_id peer, const heartbeat& beat) {
  const auto seat = seats_.own_seat();
  if (seat == 0 || seats_.find(peer)->seat == 0 || beat.at.batch + 1 != open_.number ||
      around_.network->backlog(peer) > 0)
    return;
  open_.votes.resend(entry_of(beat.received, seat.get()), [&](numbered_message again) {
    around_.network->send(peer, encode_frame(vote_frame{open_.number, std::move(again)}));
  });
}

// To the process

bool batch_voting::step() {
  propose_at_ = never;
  if (store_.is_full())
    return false;
  // At every step and not once a batch, or a batch that began on slow links would stay slow.
  process_.stretch_consensus_timers(peers_.patience());
  if (deliver_waiting())
    return true;
  const auto& sent = open_.votes.sent();
  const auto* opening = sent.empty() ? nullptr : std::get_if<msg::coord>(&sent.back());
  return opening != nullptr && pacing_.cuts_wait_short(opening->round) &&
         process_.fire_consensus_timers();
}

void batch_voting::release_synced_votes() {
  for (auto& syncs = open_.syncs;
       !syncs.empty() && store_.journal().has_synced(syncs.front().frame); syncs.pop_front())
    open_.votes.mark_saved(syncs.front().messages,
                           [this](const numbered_message& vote) { release(vote); });
}

bool batch_voting::deliver_waiting() {
  std::vector<vote_inbox::waiting> ready;
  std::vector<vote_inbox::waiting> kept;
  for (auto& each : inbox_.take(open_.number)) {
    // A message that is dropped here is resent, since this node's heartbeats show that it lacks it.
    const auto* from = seats_.find(each.from);
    if (from == nullptr || !(each.is_decide() || (can_vote() && from->seat != 0)))
      continue;
    const auto* batch = batch_in(each.sent.body);
    (batch == nullptr || pool_.secure(*batch, each.from) ? ready : kept).push_back(std::move(each));
  }
  const auto decide = std::ranges::find_if(ready, &vote_inbox::waiting::is_decide);
  if (decide != ready.end()) {
    open_.has_heard_decide = true;
    process_.hand(decide->sent.body);
    return true;
  }
  const bool proposes = !open_.has_proposed && propose_if_due(!ready.empty());
  for (auto& each : ready) {
    if (open_.has_proposed)
      deliver(seats_.find(each.from)->seat, each.sent);
    else
      kept.push_back(std::move(each));
  }
  inbox_.put_back(open_.number, std::move(kept));
  return proposes || (open_.has_proposed && !ready.empty());
}

bool batch_voting::propose_if_due(bool others_have_begun) {
  if (!can_vote() || !(others_have_begun || packer_.is_ready() || !pool_.ready().empty()))
    return false;
  auto start = pacing_.start_of_next_batch(proposals_.size());
  if (!others_have_begun && proposals_.only_renews_leases())
    start = std::max(start, pacing_.start_of_renewals(store_.leases().leases()));
  if (start > around_.clock.now()) {
    propose_at_ = start;
    return false;
  }
  outlet_.flush();
  if (packer_.is_ready())
    pool_.publish(packer_.pack());
  const auto batch = batch_of(pool_.ready());
  pool_.secure(batch, around_.network->self());
  open_.has_proposed = true;
  process_.set_seats(seats_.size());
  process_.hand(proposal{batch});
  return true;
}

void batch_voting::deliver(seat_number seat, const numbered_message& arrived) {
  if (!open_.votes.accept(seat.get(), arrived.number))
    return;
  check(invariant::quorum,
        std::ranges::none_of(open_.receipts,
                             [&](const receipt& each) {
                               return each.seat == seat && each.number == arrived.number;
                             }),
        "no message is counted twice");
  open_.receipts.push_back(
      {seat, arrived.number, kind_of(arrived.body), round_of(arrived.body).value_or(0)});
  if (const auto* opening = std::get_if<msg::coord>(&arrived.body))
    pacing_.heard_coord(seat, *opening);
  process_.hand(arrived.body);
}

// From the process

void batch_voting::send(message body) {
  const auto kind = kind_of(body);
  if (kind == message_kind::decide) {
    const bool others_know = pacing_.is_unanimous() || open_.has_heard_decide;
    return outlet_.send({open_.number, {0, std::move(body)}},
                        others_know ? pacing_.short_wait() : duration{});
  }
  if (vote_exchange::is_vote(body)) {
    check(invariant::kept_votes, is_first_of_its_phase(body),
          "a node votes once in each phase of a round");
    const bool may_be_needless = kind == message_kind::ph2 && batch_in(body) != nullptr;
    const auto hold = may_be_needless ? pacing_.hold_on_phase_2() : duration{};
    open_.journal_by = std::min(open_.journal_by, around_.clock.now() + hold);
  }
  open_.votes.send(std::move(body), [this](const numbered_message& leaving) { release(leaving); });
}

std::vector<shared_parcel> batch_voting::parcels_of_decision(const value& batch) const {
  check(invariant::no_gaps, open_.number == store_.open_batch(),
        "a decision is for the next batch");
  check(invariant::quorum, open_.has_heard_decide || has_a_quorum(),
        "a decision rests on a quorum");
  return pool_.parcels_of(batch);
}

/// Under assumed synchrony, the quorums are the detector's, and a phase has several sub-rounds.
bool batch_voting::has_a_quorum() const {
  return around_.settings.assume_synchrony ||
         std::ranges::any_of(open_.receipts, [&](const receipt& one) {
           const auto alike = static_cast<std::size_t>(
               std::ranges::count_if(open_.receipts, [&](const receipt& other) {
                 return other.kind == one.kind && other.round == one.round;
               }));
           return (one.kind == message_kind::ph1 && alike >= seats_.size()) ||
                  (one.kind == message_kind::ph2 && alike >= seats_.majority());
         });
}

bool batch_voting::is_first_of_its_phase(const message& vote) const {
  return around_.settings.assume_synchrony ||
         std::ranges::none_of(open_.votes.sent(), [&](const message& earlier) {
           return kind_of(earlier) == kind_of(vote) && round_of(earlier) == round_of(vote);
         });
}

void batch_voting::journal_votes() {
  open_.journal_by = never;
  const auto& sent = open_.votes.sent();
  check(invariant::kept_votes,
        open_.journalled == store_.journal().messages_of(seats_.own().paxos.token, false),
        "each message has one place in the journal");
  journal::ticket frame = 0;
  // COORD and PH0 go along, since a message is known by its place among them.
  for (; open_.journalled < sent.size(); ++open_.journalled) {
    const auto& body = sent[open_.journalled];
    const auto* batch = batch_in(body);
    frame = store_.journal().add({seats_.own().paxos.token, open_.number, body},
                                 batch != nullptr ? pool_.parcels_of(*batch)
                                                  : std::vector<shared_parcel>{});
  }
  open_.syncs.push_back({frame, sent.size()});
}

void batch_voting::release(const numbered_message& leaving) {
  const auto token = seats_.own().paxos.token;
  check(invariant::current_voters,
        open_.number == store_.open_batch() &&
            seat_in(seats_.voters(), token) == seats_.own_seat() && seats_.own_seat() != 0,
        "a node votes only on the next batch, from its seat in that batch");
  check(invariant::synced_votes,
        !vote_exchange::is_vote(leaving.body) ||
            leaving.number < store_.journal().messages_of(token, true),
        "a vote is synced before it leaves");
  const bool may_wait = kind_of(leaving.body) == message_kind::ph0 && pacing_.all_lead();
  outlet_.send({open_.number, leaving}, may_wait ? pacing_.short_wait() : duration{});
  deliver(seats_.own_seat(), leaving);
}

duration batch_voting::work() {
  const auto now = around_.clock.now();
  if (now >= open_.journal_by)
    journal_votes();
  if (now >= outlet_.due())
    outlet_.flush();
  return std::min({open_.journal_by, outlet_.due(), propose_at_, pool_.chase()});
}

} // namespace homonym
