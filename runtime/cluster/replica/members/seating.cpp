#include <algorithm>
#include <bitset>

#include <fmt/format.h>

#include <homonym/internal/messages/wire.hpp>
#include <homonym/internal/runtime/base/phrases.hpp>
#include <homonym/internal/runtime/cluster/replica/members/copies.hpp>
#include <homonym/internal/runtime/cluster/replica/members/first_batch.hpp>
#include <homonym/internal/runtime/cluster/replica/members/seating.hpp>
#include <homonym/internal/runtime/cluster/replica/ports/saved_identity.hpp>

namespace homonym {
seating::seating(const surroundings& around, const disk_watch& disk, replica_store* store)
    : around_(around), disk_(disk),
      store_(store), own_{.id = {options_.id},
                          .paxos = {voter_token{around.chance.token()}},
                          .seated = store == nullptr,
                          .can_lead = store == nullptr,
                          .started_at = around.clock.wall(),
                          .is_durable = store != nullptr && around.disk->is_durable(),
                          .first_size = store != nullptr ? store->first_size() : 0} {
  if (store == nullptr)
    return;
  const auto& kept = store->journal();
  own_.at_start = held_now();
  const auto bytes = kept.entry(identity_entry);
  // Peers may see a new token before it is saved. No roster takes it until a promise is saved too.
  if (!bytes) {
    save(own_);
  } else {
    const auto saved = from_wire<saved_identity>(*bytes);
    saved.require(options_.cluster, options_.size, options_.data_dir);
    own_.paxos = saved.paxos;
    own_.last_seated = saved.last_seated;
    own_.retired = saved.retired;
  }
  drawn_token_ = own_.paxos.token;
  own_.stays_out = founding_.stays_out(own_);
}

progress seating::held_now() const {
  const auto& head = store_->head();
  return {head.is_open(), head.is_open() ? 0 : store_->decisions(), store_->legacy().votes(),
          head.batch, store_->journal().carried().messages.size()};
}

void seating::save(const node_state& next) {
  check(invariant::one_roster,
        next.paxos.fixed.agrees_with(own_.paxos.fixed) &&
            next.paxos.fixed.voters.size() >= own_.paxos.fixed.voters.size(),
        "a saved roster keeps its voters");
  const saved_identity identity{options_.cluster, next.first_size, next.paxos, next.last_seated,
                                next.retired};
  being_saved_ = {next, store_->journal().put({identity_entry, to_wire(identity)})};
}

void seating::adopt_what_is_saved() {
  if (!being_saved_ || !store_->journal().has_synced(being_saved_->frame))
    return;
  const auto next = std::exchange(being_saved_, std::nullopt)->next;
  founding_.announce(own_.paxos, next.paxos);
  own_.paxos = next.paxos;
  own_.first_size = next.first_size;
  store_->set_first_size(next.first_size);
  own_.seated = next.seated && given_seat() != 0;
  own_.last_seated = next.last_seated;
  own_.at_start = next.at_start;
  assign_seats();
}

std::string seating::own_frame() const {
  auto told = own_;
  told.first_size = own_.first_size == options_.size ? 0 : own_.first_size;
  return encode_frame(told);
}

const std::vector<voter_token>& seating::voters() const {
  return store_ != nullptr && store_->head().last_swap ? store_->head().last_swap->voters
                                                       : own_.paxos.fixed.voters;
}

seat_number seating::seat_of(voter_token token) const {
  return seat_in(voters(), token);
}

seat_number seating::first_vacancy() const {
  const auto seat = seat_of(vacant_seat);
  return seat == 0 && voters().size() < size() ? seat_number{voters().size() + 1} : seat;
}

void seating::voters_changed() {
  own_.seated = own_.seated && given_seat() != 0;
  assign_seats();
}

// Peers

void seating::unlinked(peer_id peer) {
  peers_.unlinked(peer);
  assign_seats();
}

void seating::heard(peer_id peer, node_state theirs) {
  if (theirs.first_size == 0)
    theirs.first_size = around_.network->size_of(peer);
  if (theirs.first_size > node_limits::voters ||
      std::max(theirs.paxos.fixed.voters.size(), theirs.paxos.accepted.voters.size()) >
          theirs.first_size)
    throw wire_error{"it lists more voters than the cluster has"};
  if (theirs.paxos.token == vacant_seat)
    throw wire_error{"it has no token"};
  peers_.heard(peer, std::move(theirs));
  assign_seats();
}

void seating::assign_seats() {
  has_news_ = true;
  for (const auto& [peer, size] : peers_.set_aside_other_sizes(own_))
    around_.events.on_notice(
        notice_level::warning,
        fmt::format("refused to found a cluster with {}: it has --size {}, and this node --size {}",
                    around_.network->name_of(peer), size, options_.size));
  for (const auto rival : peers_.drop_rivals(own_.paxos.fixed))
    around_.events.on_notice(notice_level::warning,
                             fmt::format("ignoring {}: it is of another cluster called {}, which "
                                         "was founded or restored apart from this one",
                                         around_.network->name_of(rival),
                                         in_quotes(options_.cluster)));
  peers_.assign_seats(own_.paxos.token, [this](voter_token token) { return seat_of(token); });
  std::bitset<node_limits::voters + 1> taken;
  for (const auto& [peer, view] : peers_) {
    if (view.seat == 0)
      continue;
    check(invariant::current_voters, voters().at(view.seat.get() - 1) == view.said.paxos.token,
          "a peer's seat is the one that the ledger gives it");
    check(invariant::one_node_a_seat, !taken[view.seat.get()] && view.seat != given_seat(),
          "no two nodes count for one seat");
    taken[view.seat.get()] = true;
  }
}

std::size_t seating::linked_voters() const {
  return peers_.count([](const peer_view& view) { return view.seat != 0; }) +
         (own_seat() != 0 ? 1 : 0);
}

std::size_t seating::hindered_voters() const {
  return peers_.count([](const peer_view& view) { return view.seat != 0 && !view.said.can_lead; });
}

std::size_t seating::linked_seats() const {
  std::set<seat_number> seats{0, given_seat()};
  for (const auto& [peer, view] : peers_)
    seats.insert(seat_of(view.said.paxos.token));
  return seats.size() - 1;
}

std::optional<peer_id> seating::outdated_peer() const {
  for (const auto& [peer, view] : peers_)
    if (!store_->head().needs_version_3 && around_.network->version_of(peer) == oldest_version)
      return peer;
  return std::nullopt;
}

bool seating::may_use_version_3() const {
  if (store_->head().needs_version_3)
    return true;
  // Version 2 does not link to a node with another --size, so a voter that only others see may be
  // one.
  const auto sees_another = [this](const peer_view& view) {
    return std::ranges::any_of(view.said.holders, [this](const token_holder& voter) {
      return voter.peer != around_.network->self() && peers_.find(voter.peer) == nullptr;
    });
  };
  return linked_seats() >= majority() && !outdated_peer() &&
         (own_.first_size == options_.size || peers_.count(sees_another) == 0);
}

// This node

seating::changes seating::review(bool on_tick,
                                 const std::function<void(const ledger_head&)>& open_ledger) {
  changes made;
  ticks_ += on_tick ? 1 : 0;
  if (store_ == nullptr)
    return made;
  adopt_what_is_saved();
  const bool looked = has_seen_everyone();
  if (!on_tick && !has_news_ && looked == looked_everywhere_ &&
      (disk_.can_save() || !own_.can_lead))
    return made;
  looked_everywhere_ = looked;
  has_news_ = false;

  made.lost_votes = give_way_to_copies();
  if (store_->head().batch == 0 && founding::is_a_founder(own_.paxos))
    open_ledger(founding_head(own_.paxos.fixed));
  own_.stays_out = is_leaving_ || founding_.stays_out(own_);
  if (!being_saved_)
    plan_next_save(on_tick);
  // The others wait for each leader in every round, and one that is cut off would never follow.
  own_.can_lead = own_.seated && disk_.can_save() && !is_far_behind_ &&
                  (options_.assume_synchrony || linked_voters() >= majority());
  own_.is_spare =
      is_caught_up_ && !own_.stays_out && is_settled() && given_seat() == 0 && is_with_a_majority();
  if (on_tick) {
    own_.holders.clear();
    for (const auto& [peer, view] : peers_)
      if (view.seat != 0)
        own_.holders.push_back({view.said.paxos.token, peer});
  }
  announce_role();
  made.learnt_roster = own_.paxos.fixed != announced_.paxos.fixed;
  made.took_seat = own_.seated && !announced_.seated;
  made.state_changed = own_ != announced_;
  if (made.state_changed) {
    ++own_.edition;
    announced_ = own_;
  }
  return made;
}

void seating::plan_next_save(bool on_tick) {
  auto next = founding_.advance(own_, looked_everywhere_, on_tick);
  if (!own_.seated && may_take_seat()) {
    check(invariant::one_node_a_seat,
          !is_token_in_use(own_.paxos.token, around_.network->self(), peers_),
          "no other node has the token of a seat that is taken up");
    check(invariant::kept_votes, own_.paxos.token == drawn_token_,
          "a node votes only under the token that is saved with its votes");
    next.seated = true;
    next.last_seated = own_.started_at;
    next.at_start = held_now();
  }
  if (next != own_)
    save(next);
}

bool seating::give_way_to_copies() {
  const auto verdict = judge_copies(own_, around_.network->self(), peers_);
  if (verdict == copy_verdict::keep)
    return false;
  check(invariant::one_node_a_seat, verdict == copy_verdict::retire || !own_.seated,
        "a voter never leaves its token to a copy");
  if (verdict == copy_verdict::retire)
    own_.retired = own_.paxos.token;
  drawn_token_ = own_.paxos.token = voter_token{around_.chance.token()};
  own_.seated = false;
  save(own_);
  assign_seats();
  was_a_copy_ = true;
  announced_as_voter_.reset();
  around_.events.on_notice(
      notice_level::warning,
      fmt::format("another live node has a copy of this data directory. {}",
                  verdict == copy_verdict::retire
                      ? "Both copies have voted, so neither may again: the cluster has lost a "
                        "voter, until a spare takes its seat"
                      : "That one keeps the vote, and this one has taken a new identity for good"));
  return true;
}

/// It waits for a majority, since one of those would know of a copy that is voting.
bool seating::may_take_seat() const {
  if (options_.observer || given_seat() == 0 ||
      store_->head().batch < own_.paxos.fixed.first_batch ||
      is_token_in_use(own_.paxos.token, around_.network->self(), peers_))
    return false;
  // Looking further finds a copy that is only starting, but must not keep a voter out for long.
  const bool has_looked_enough =
      looked_everywhere_ || is_out_of_patience() || (size() > 1 && linked_seats() == size());
  return has_looked_enough && linked_seats() >= majority();
}

bool seating::is_settled() const {
  const auto& fixed = own_.paxos.fixed;
  return own_.seated || (options_.observer && !fixed.voters.empty()) ||
         (fixed.is_complete(own_.first_size) && given_seat() == 0);
}

void seating::announce_role() {
  if (!is_settled() || announced_as_voter_ == own_.seated)
    return;
  const bool was_a_voter = std::exchange(announced_as_voter_, own_.seated).value_or(false);
  if (own_.seated)
    return around_.events.on_notice(notice_level::info,
                                    fmt::format("voting, as one of {}", size()));
  const auto* why = options_.observer ? "it has --observer"
                    : was_a_voter     ? "its seat has gone to a spare, or was removed"
                    : was_a_copy_     ? "its data directory was a copy"
                    : around_.disk->is_durable()
                        ? "its data directory is new, wiped or an observer's"
                        : "it is surplus, or restarted without --data-dir";
  around_.events.on_notice(
      notice_level::info,
      fmt::format(
          "this node is an observer: it is counted and learns decisions, but does not vote. "
          "Others hold the {}, and {}",
          counted(size(), "seat"), why));
}

std::string seating::hindrance() const {
  if (options_.observer || !own_.paxos.fixed.is_complete(own_.first_size))
    return founding_.hindrance(own_);
  return fmt::format("a majority of the {} voters, to take up its vote ({} in sight)", size(),
                     counted(peers_.size() + 1, "node"));
}

} // namespace homonym
