#include <homonym/internal/actors/consensus/quorum_consensus.hpp>

namespace homonym {

quorum_consensus quorum_consensus::with_h_omega(identifier id, paper_variant variant) {
  return {std::move(id), opening::coordinated, variant};
}

quorum_consensus quorum_consensus::with_a_omega(identifier id, paper_variant variant) {
  // Without COORD, a process left behind in Phase 2 never learns that the round is over.
  const auto opens = variant == paper_variant::repaired ? opening::announced : opening::silent;
  return {std::move(id), opens, variant};
}

void quorum_consensus::on(const h_sigma_output& quorums, effects& out) {
  if (quorums.h_quora != d2_.h_quora) {
    for (auto& [round, votes] : votes_) {
      votes.ph1.search_again();
      votes.ph2.search_again();
    }
  }
  d2_ = quorums;
  advance(out);
}

void quorum_consensus::on(const msg::ph1& vote, effects& out) {
  if (!needs(vote.round, phase::one))
    return;
  votes_[vote.round].ph1.add(vote.sub_round, vote.id, vote.labels, vote.est);
  advance(out);
}

void quorum_consensus::on(const msg::ph2& vote, effects& out) {
  if (!needs(vote.round, phase::two))
    return;
  auto& votes = votes_[vote.round];
  if (needs(vote.round, phase::one) && !votes.first_ph2)
    votes.first_ph2.emplace(vote.est);
  votes.ph2.add(vote.sub_round, vote.id, vote.labels, vote.est);
  advance(out);
}

template <class Estimate>
void quorum_consensus::cast_vote(round_number sub_round, const Estimate& est, effects& out) {
  sr_ = sub_round;
  current_labels_ = d2_.h_labels;
  out.broadcast(msg::vote<Estimate>{round(), est, id(), sr_, current_labels_});
}

template <class Estimate>
bool quorum_consensus::follow_sub_rounds(const quorum_votes& votes, const Estimate& est,
                                         effects& out) {
  if (current_labels_ == d2_.h_labels && votes.highest_sub_round() <= sr_)
    return false;
  out.note("sub-round", round());
  cast_vote(sr_ + 1, est, out);
  return true;
}

void quorum_consensus::begin_phase_1(effects& out) {
  cast_vote(1, est1(), out);
}

bool quorum_consensus::phase_1(effects& out) {
  auto& votes = votes_[round()];
  if (const auto ahead = std::exchange(votes.first_ph2, std::nullopt)) {
    out.note("leave-on-ph2", round());
    end_phase_1(*ahead, out);
    return true;
  }
  if (const auto estimates = votes.ph1.find_quorum(d2_.h_quora)) {
    end_phase_1(estimates->size() == 1 ? *estimates->begin() : bottom, out);
    return true;
  }
  return follow_sub_rounds(votes.ph1, est1(), out);
}

void quorum_consensus::begin_phase_2(effects& out) {
  votes_[round()].ph1 = {};
  cast_vote(1, est2(), out);
}

bool quorum_consensus::phase_2(effects& out) {
  if (const auto ahead = next_round_estimate()) {
    out.note("leave-on-coord", round());
    // A value may have been decided in this round. If so, the process that is ahead holds it;
    // the figure keeps the old estimate instead, and can then decide a second value.
    begin_round(variant_ == paper_variant::repaired ? *ahead : est1(), out);
    return true;
  }
  auto& votes = votes_[round()].ph2;
  if (const auto rec = votes.find_quorum(d2_.h_quora)) {
    end_phase_2(*rec, out);
    return true;
  }
  return follow_sub_rounds(votes, est2(), out);
}

void quorum_consensus::forget_through(round_number round) {
  votes_.erase(votes_.begin(), votes_.upper_bound(round));
}

} // namespace homonym
