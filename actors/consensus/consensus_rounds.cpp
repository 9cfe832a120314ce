#include <limits>

#include <homonym/internal/actors/consensus/consensus_rounds.hpp>

namespace homonym {

void consensus_rounds::on(const proposal& proposed, effects& out) {
  if (phase_ != phase::idle)
    return;
  begin_round(proposed.proposed, out);
  advance(out);
}

void consensus_rounds::on(const h_omega_output& leader, effects& out) {
  leads_ = leader.h_leader ? std::optional{leader.h_leader == id_} : std::nullopt;
  leaders_ = leads_ == true ? leader.h_multiplicity : 0;
  advance(out);
}

void consensus_rounds::on(const a_omega_output& leader, effects& out) {
  leads_ = leader.a_leader;
  advance(out);
}

void consensus_rounds::on(const msg::coord& heard, effects& out) {
  if (!needs(heard.round, phase::coordination))
    return;
  const bool is_ahead = heard.round > round_ && watches_next_round();
  if (!is_ahead && heard.id != id_)
    return;
  auto& received = openings_[heard.round];
  if (is_ahead && !received.first_coord)
    received.first_coord = heard.est;
  if (heard.id == id_) {
    ++received.homonyms;
    received.of_homonyms = combine(received.of_homonyms.value_or(heard.est), heard.est);
  }
  advance(out);
}

void consensus_rounds::on(const msg::ph0& heard, effects& out) {
  if (!needs(heard.round, phase::zero))
    return;
  auto& received = openings_[heard.round];
  if (!received.first_ph0)
    received.first_ph0 = heard.est;
  advance(out);
}

void consensus_rounds::resume_after(const message& sent) {
  if (const auto* opened = std::get_if<msg::coord>(&sent)) {
    round_ = opened->round;
    est1_ = opened->est;
    phase_ = phase::coordination;
  } else if (const auto* first_vote = std::get_if<msg::ph1>(&sent)) {
    est1_ = first_vote->est;
    phase_ = phase::one;
  } else if (const auto* second_vote = std::get_if<msg::ph2>(&sent)) {
    est2_ = second_vote->est;
    phase_ = phase::two;
  }
}

// Task T1

void consensus_rounds::advance(effects& out) {
  while (step(out)) {
  }
}

bool consensus_rounds::step(effects& out) {
  switch (phase_) {
  case phase::coordination:
    return follows_leaders() && coordination_phase(out);
  case phase::zero:
    return phase_0(out);
  case phase::one:
    return phase_1(out);
  case phase::two:
    return phase_2(out);
  default:
    return false;
  }
}

void consensus_rounds::begin_round(value est1, effects& out) {
  est1_ = std::move(est1);
  est2_ = bottom;
  openings_.erase(round_);
  forget_through(round_);
  ++round_;
  phase_ = opening_ == opening::coordinated ? phase::coordination : phase::zero;
  out.note(round_ == 1 ? "round" : "later-round", round_);
  if (opening_ != opening::silent)
    out.broadcast(msg::coord{id_, round_, est1_});
  round_began(out);
}

bool consensus_rounds::coordination_phase(effects& out) {
  auto& received = openings_[round_];
  if (!leads_ || (*leads_ && received.homonyms < leaders_))
    return false;
  if (*leads_)
    out.note(leaders_ > 1 ? "lead-in-group" : "lead-alone", round_);
  if (received.of_homonyms)
    est1_ = *received.of_homonyms;
  received = {.first_ph0 = std::move(received.first_ph0)};
  phase_ = phase::zero;
  return true;
}

bool consensus_rounds::phase_0(effects& out) {
  const auto& received = openings_[round_].first_ph0;
  if (!leads_.value_or(false) && !received)
    return false;
  out.note(received ? "adopt-ph0" : "offer-ph0", round_);
  if (received)
    est1_ = *received;
  end_phase_0(out);
  return true;
}

void consensus_rounds::cut_opening_short(value est1, effects& out) {
  const auto& received = openings_[round_].first_ph0;
  if (received && follows_leaders())
    est1 = *received;
  est1_ = std::move(est1);
  end_phase_0(out);
}

void consensus_rounds::end_phase_0(effects& out) {
  openings_.erase(round_);
  out.broadcast(msg::ph0{round_, est1_});
  phase_ = phase::one;
  begin_phase_1(out);
}

void consensus_rounds::end_phase_1(estimate est2, effects& out) {
  est2_ = std::move(est2);
  out.note(est2_ ? "est2-value" : "est2-bottom", round_);
  phase_ = phase::two;
  begin_phase_2(out);
}

void consensus_rounds::end_phase_2(const std::set<estimate>& rec, effects& out) {
  const bool has_bottom = rec.contains(bottom);
  const bool one_value = rec.size() == (has_bottom ? 2U : 1U);
  // ⊥ sorts first, so the value is the last.
  if (one_value && !has_bottom) {
    out.note("rec-value", round_);
    decide(**rec.rbegin(), out);
  } else if (one_value) {
    out.note("rec-mixed", round_);
    begin_round(**rec.rbegin(), out);
  } else {
    out.note("rec-bottom", round_);
    begin_round(est1_, out);
  }
}

estimate consensus_rounds::next_round_estimate() const {
  const auto next = openings_.find(round_ + 1);
  return next != openings_.end() ? next->second.first_coord : bottom;
}

// Task T2

void consensus_rounds::on(const msg::decide& heard, effects& out) {
  if (phase_ == phase::decided)
    return;
  out.note("relay-decide", round_);
  decide(heard.decided, out);
}

void consensus_rounds::decide(const value& decided, effects& out) {
  out.broadcast(msg::decide{decided});
  out.decide(decided, round_);
  phase_ = phase::decided;
  openings_.clear();
  forget_through(std::numeric_limits<round_number>::max());
}

} // namespace homonym
