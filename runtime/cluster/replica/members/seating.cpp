#include <algorithm>

#include <fmt/format.h>

#include <homonym/internal/messages/wire.hpp>
#include <homonym/internal/runtime/base/phrases.hpp>
#include <homonym/internal/runtime/cluster/replica/members/first_batch.hpp>
#include <homonym/internal/runtime/cluster/replica/members/saved_identity.hpp>
#include <homonym/internal/runtime/cluster/replica/members/seating.hpp>

namespace homonym {
seating::seating(const surroundings& around, const disk_watch& disk, replica_store* store)
    : around_(around), options_(around.settings), disk_(disk),
      store_(store), own_{.id = {options_.id},
                          .paxos = {around.chance.token()},
                          .seated = store == nullptr,
                          .can_lead = store == nullptr,
                          .started_at = around.clock.wall(),
                          .is_durable = store != nullptr && around.disk->is_durable()} {
  if (store == nullptr)
    return;
  const auto& kept = store->journal();
  own_.at_start = held_now();
  const auto bytes = kept.entry(identity_entry);
  // A token may be shown unsaved: no roster takes it before its holder has saved a promise.
  if (!bytes) {
    save(own_);
  } else {
    const auto saved = from_wire<saved_identity>(*bytes);
    saved.require(options_.cluster, options_.size, options_.data_dir);
    own_.paxos = saved.paxos;
    own_.last_seated = saved.last_seated;
    own_.retired = saved.retired;
  }
  own_.stays_out = founding_.stays_out(own_.paxos);
}

progress seating::held_now() const {
  const bool inherits = store_->head().inheriting.has_value();
  return {!inherits, inherits ? store_->decisions() : 0, store_->legacy_votes(),
          store_->head().batch, store_->journal().carried().messages.size()};
}

void seating::save(const node_state& next) {
  const saved_identity identity{options_.cluster, options_.size, next.paxos, next.last_seated,
                                next.retired};
  being_saved_ = {next, store_->journal().put({identity_entry, to_wire(identity)})};
}

void seating::adopt_what_is_saved() {
  if (!being_saved_ || !store_->journal().has_synced(being_saved_->frame))
    return;
  const auto next = std::exchange(being_saved_, std::nullopt)->next;
  founding_.announce(own_.paxos, next.paxos);
  own_.paxos = next.paxos;
  own_.seated = next.seated && seat_of(own_.paxos.token) != 0;
  own_.last_seated = next.last_seated;
  own_.at_start = next.at_start;
  assign_seats();
}

const std::vector<voter_token>& seating::voters() const {
  return store_ != nullptr && store_->head().last_swap ? store_->head().last_swap->voters
                                                       : own_.paxos.fixed.voters;
}

link_token seating::first_vacancy() const {
  const auto taken =
      static_cast<std::size_t>(std::ranges::find(voters(), vacant_seat) - voters().begin());
  return taken < options_.size ? static_cast<link_token>(taken + 1) : 0;
}

link_token seating::seat_of(voter_token token) const {
  const auto& all = voters();
  const auto place = std::ranges::find(all, token);
  return place == all.end() ? 0 : static_cast<link_token>(place - all.begin() + 1);
}

void seating::voters_changed() {
  own_.seated = own_.seated && seat_of(own_.paxos.token) != 0;
  assign_seats();
}

// Peers

void seating::linked(peer_id peer) {
  if (!peers_.contains(peer))
    strangers_.try_emplace(peer, false);
}

void seating::unlinked(peer_id peer) {
  peers_.erase(peer);
  strangers_.erase(peer);
  assign_seats();
}

void seating::heard(peer_id peer, node_state theirs) {
  if (std::max(theirs.paxos.fixed.voters.size(), theirs.paxos.accepted.voters.size()) >
      options_.size)
    throw wire_error{"it lists more voters than the cluster has"};
  if (theirs.paxos.token == vacant_seat)
    throw wire_error{"it has no token"};
  if (const auto stranger = strangers_.find(peer); stranger != strangers_.end() && stranger->second)
    return; // A rival stays one.
  strangers_.erase(peer);
  auto& view = peers_[peer];
  if (theirs.edition >= view.said.edition)
    view.said = std::move(theirs);
  if (view.heard_as == 0)
    view.heard_as = ++introductions_;
  assign_seats();
}

const seating::peer_view* seating::find(peer_id peer) const {
  const auto found = peers_.find(peer);
  return found != peers_.end() ? &found->second : nullptr;
}

bool seating::has_seen_everyone() const {
  return around_.network->has_looked_everywhere() &&
         std::ranges::all_of(strangers_, [](const auto& each) { return each.second; });
}

std::optional<peer_id> seating::outdated_peer() const {
  if (store_->head().needs_version_3)
    return std::nullopt;
  for (const auto& [peer, view] : peers_)
    if (around_.network->version_of(peer) == oldest_version)
      return peer;
  return std::nullopt;
}

bool seating::may_use_version_3() const {
  return store_->head().needs_version_3 ||
         (seats_in_sight() >= options_.majority() && !outdated_peer());
}

std::vector<peer_id> seating::rivals() const {
  std::vector<peer_id> found;
  for (const auto& [peer, is_rival] : strangers_)
    if (is_rival)
      found.push_back(peer);
  return found;
}

std::size_t seating::hindered_voters() const {
  return static_cast<std::size_t>(std::ranges::count_if(peers_, [](const auto& each) {
    return each.second.seat != 0 && !each.second.said.can_lead;
  }));
}

void seating::assign_seats() {
  has_news_ = true;
  const auto& fixed = own_.paxos.fixed;
  std::erase_if(peers_, [&](const auto& each) {
    if (each.second.said.paxos.fixed.agrees_with(fixed))
      return false;
    strangers_[each.first] = true;
    around_.events.on_notice(notice_level::warning,
                             fmt::format("ignoring {}: it is of another cluster called {}, which "
                                         "was founded or restored apart from this one",
                                         around_.network->name_of(each.first),
                                         in_quotes(options_.cluster)));
    return true;
  });
  // Of two live holders of one token, only the first to be heard from counts.
  std::map<voter_token, peer_view*> first;
  for (auto& [peer, view] : peers_) {
    view.seat = 0;
    auto*& holder = first[view.said.paxos.token];
    if (holder == nullptr || view.heard_as < holder->heard_as)
      holder = &view;
  }
  for (const auto& [token, holder] : first)
    if (token != own_.paxos.token && holder->said.seated)
      holder->seat = seat_of(token);
}

// This node

seating::changes seating::review(bool on_tick) {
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
  if (const auto& fixed = own_.paxos.fixed;
      fixed.first_batch == roster::founding_batch &&
      (fixed.seat_of(own_.paxos.token) != 0 || fixed == own_.paxos.accepted))
    store_->copy({.head = founding_head(fixed)}); // Only a ledger that is not yet open takes it.
  own_.stays_out = is_leaving_ || founding_.stays_out(own_.paxos);
  if (!being_saved_)
    plan_next_save(on_tick);
  // The others wait for each leader in every round, and one that is cut off would never follow.
  own_.can_lead = own_.seated && disk_.can_save() && !is_far_behind_ &&
                  (options_.assume_synchrony || linked_voters() >= options_.majority());
  own_.is_spare = could_take_a_seat();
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

std::vector<const node_state*> seating::states_of_peers() const {
  std::vector<const node_state*> all;
  for (const auto& [peer, view] : peers_)
    all.push_back(&view.said);
  return all;
}

void seating::plan_next_save(bool on_tick) {
  auto next = own_;
  next.paxos = founding_.advance(own_, states_of_peers(), looked_everywhere_, on_tick);
  if (!own_.seated && may_take_seat()) {
    next.seated = true;
    next.last_seated = own_.started_at;
    next.at_start = held_now();
  }
  if (next != own_)
    save(next);
}

seating::copy_verdict seating::judge_copy(peer_id peer, const node_state& theirs) const {
  if (theirs.retired == own_.paxos.token)
    return copy_verdict::retire;
  if (theirs.paxos.token != own_.paxos.token)
    return copy_verdict::keep;
  // If each may hold votes that the other lacks, the seat has no whole history left.
  const auto votes_apart_from = [](const node_state& voting, const node_state& other) {
    return voting.seated && (other.seated || (other.last_seated != duration{} &&
                                              other.last_seated != voting.started_at &&
                                              other.at_start > voting.at_start));
  };
  if (votes_apart_from(own_, theirs) || votes_apart_from(theirs, own_))
    return copy_verdict::retire;
  const auto claim = [](const node_state& of, peer_id holder) {
    return std::tuple{of.seated, of.at_start, -of.started_at, holder};
  };
  return claim(theirs, peer) > claim(own_, around_.network->self()) ? copy_verdict::yield
                                                                    : copy_verdict::keep;
}

bool seating::give_way_to_copies() {
  auto worst = copy_verdict::keep;
  for (const auto& [peer, view] : peers_)
    worst = std::max(worst, judge_copy(peer, view.said));
  if (worst == copy_verdict::keep)
    return false;
  if (worst == copy_verdict::retire)
    own_.retired = own_.paxos.token;
  own_.paxos.token = around_.chance.token();
  own_.seated = false;
  save(own_);
  assign_seats();
  was_a_copy_ = true;
  announced_as_voter_.reset();
  around_.events.on_notice(
      notice_level::warning,
      fmt::format("another live node has a copy of this data directory. {}",
                  worst == copy_verdict::retire
                      ? "Both copies have voted, so neither may again: the cluster has lost a "
                        "voter, until a spare takes its seat"
                      : "That one keeps the vote, and this one has taken a new identity for good"));
  return true;
}

std::size_t seating::linked_voters() const {
  const auto others =
      std::ranges::count_if(peers_, [](const auto& each) { return each.second.seat != 0; });
  return static_cast<std::size_t>(others) + (own_seat() != 0 ? 1 : 0);
}

std::size_t seating::seats_in_sight() const {
  std::set<link_token> seats{0, seat_of(own_.paxos.token)};
  for (const auto& [peer, view] : peers_)
    seats.insert(seat_of(view.said.paxos.token));
  return seats.size() - 1;
}

bool seating::is_with_a_majority() const {
  return disk_.can_save() && seats_in_sight() >= options_.majority();
}

bool seating::may_take_seat() const {
  const auto& paxos = own_.paxos;
  if (options_.observer || seat_of(paxos.token) == 0 ||
      store_->head().batch < paxos.fixed.first_batch)
    return false;
  // A majority would know of a copy that is voting.
  for (const auto& [peer, view] : peers_) {
    const auto is_copy = [&](const token_holder& holder) {
      return holder.token == paxos.token && holder.peer != around_.network->self();
    };
    if (view.said.paxos.token == paxos.token || std::ranges::any_of(view.said.holders, is_copy))
      return false;
  }
  const auto in_sight = seats_in_sight();
  // Looking further finds a copy that is only starting, but must not keep a voter out for long.
  const bool has_looked_enough = looked_everywhere_ || is_out_of_patience() ||
                                 (options_.size > 1 && in_sight == options_.size);
  return has_looked_enough && in_sight >= options_.majority();
}

bool seating::could_take_a_seat() const {
  return is_willing_ && !own_.stays_out && is_settled() && seat_of(own_.paxos.token) == 0 &&
         is_with_a_majority();
}

bool seating::is_settled() const {
  const auto& paxos = own_.paxos;
  return own_.seated || (options_.observer && !paxos.fixed.voters.empty()) ||
         (paxos.fixed.is_complete(options_.size) && seat_of(paxos.token) == 0);
}

void seating::announce_role() {
  if (!is_settled() || announced_as_voter_ == own_.seated)
    return;
  const bool was_a_voter = std::exchange(announced_as_voter_, own_.seated).value_or(false);
  if (own_.seated)
    return around_.events.on_notice(notice_level::info,
                                    fmt::format("voting, as one of {}", options_.size));
  const auto* why = options_.observer ? "it has --observer"
                    : was_a_voter     ? "its seat has gone to a spare"
                    : was_a_copy_     ? "its data directory was a copy"
                    : around_.disk->is_durable()
                        ? "its data directory is new, wiped or an observer's"
                        : "it is surplus, or restarted without --data-dir";
  around_.events.on_notice(
      notice_level::info,
      fmt::format(
          "this node is an observer: it is counted and learns decisions, but does not vote. "
          "Others hold the {}, and {}",
          counted(options_.size, "seat"), why));
}

std::string seating::hindrance() const {
  if (options_.observer || !own_.paxos.fixed.is_complete(options_.size))
    return founding_.hindrance(own_, states_of_peers());
  return fmt::format("a majority of the {} voters, to take up its vote ({} in sight)",
                     options_.size, counted(peers_.size() + 1, "node"));
}

} // namespace homonym
