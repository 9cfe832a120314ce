#include <homonym/internal/actors/consensus/fast_majority.hpp>

namespace homonym {

void fast_majority::round_began(effects& out) {
  // A leader's wait ends first, so that the others can still follow it.
  const auto waits = (leads() || !follows_leaders() ? 1 : 2) * round();
  out.set_timer(patience_ * static_cast<duration::rep>(waits));
  ++timers_;
}

void fast_majority::on(const msg::coord& heard, effects& out) {
  if (!needs(heard.round, phase::zero))
    return;
  auto& tally = heard_[heard.round];
  tally.of_all_coords = combine(tally.of_all_coords.value_or(heard.est), heard.est);
  // Its own is among all n, so it is in that round.
  if (++tally.coords == n_ && heard.round == round() && !follows_leaders())
    stop_waiting(out);
  else
    majority_consensus::on(heard, out);
}

void fast_majority::on(timeout, effects& out) {
  if (timers_ == 0 || --timers_ > 0 || !is_opening())
    return;
  out.note("stop-waiting", round(), round_shortcut::stopped_waiting);
  stop_waiting(out);
}

void fast_majority::stop_waiting(effects& out) {
  cut_opening_short(combine(heard_[round()].of_all_coords.value_or(est1()), est1()), out);
  advance(out);
}

void fast_majority::on(const msg::ph1& vote, effects& out) {
  if (!needs(vote.round, phase::two))
    return;
  auto& tally = heard_[vote.round];
  if (!tally.first_ph1)
    tally.first_ph1 = vote.est;
  if (tally.first_ph1 == vote.est && ++tally.equal_ph1 == n_) {
    out.note("unanimous", round(), round_shortcut::unanimous);
    return decide(vote.est, out);
  }
  majority_consensus::on(vote, out);
}

void fast_majority::on(const resumption& saved, effects& out) {
  const bool was_idle = !has_proposed();
  majority_consensus::on(saved, out);
  if (was_idle && is_opening())
    round_began(out);
}

void fast_majority::on(electorate next, effects& /*out*/) {
  if (has_proposed())
    return;
  n_ = next.n;
  wait_for_votes(next.n / 2 + 1);
}

value fast_majority::combine(const value& one, const value& other) const {
  return merge_ != nullptr ? merge_(one, other) : majority_consensus::combine(one, other);
}

void fast_majority::forget_through(round_number round) {
  majority_consensus::forget_through(round);
  heard_.erase(heard_.begin(), heard_.upper_bound(round));
}

} // namespace homonym
