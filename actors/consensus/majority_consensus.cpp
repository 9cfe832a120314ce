#include <homonym/internal/actors/consensus/majority_consensus.hpp>

namespace homonym {

void majority_consensus::on(const msg::ph1& vote, effects& out) {
  if (!needs(vote.round, phase::one))
    return;
  auto& votes = votes_[vote.round];
  ++votes.ph1_count;
  ++votes.ph1[vote.est];
  advance(out);
}

void majority_consensus::on(const msg::ph2& vote, effects& out) {
  if (!needs(vote.round, phase::two))
    return;
  auto& votes = votes_[vote.round];
  ++votes.ph2_count;
  votes.rec.insert(vote.est);
  advance(out);
}

void majority_consensus::on(const resumption& saved, effects& out) {
  if (has_proposed())
    return;
  for (const auto& sent : saved.sent)
    resume_after(sent);
  out.note("resume", round());
}

void majority_consensus::begin_phase_1(effects& out) {
  out.broadcast(msg::ph1{round(), est1()});
}

bool majority_consensus::phase_1(effects& out) {
  auto& votes = votes_[round()];
  if (votes.ph1_count < alpha_)
    return false;
  estimate majority = bottom;
  for (const auto& [v, count] : votes.ph1)
    if (count >= alpha_)
      majority = v;
  if (!majority && learns_from_split_votes())
    for (const auto& [v, count] : votes.ph1)
      combine_into_est1(v);
  votes.ph1.clear();
  votes.ph1_count = 0;
  end_phase_1(std::move(majority), out);
  return true;
}

void majority_consensus::begin_phase_2(effects& out) {
  out.broadcast(msg::ph2{round(), est2()});
}

bool majority_consensus::phase_2(effects& out) {
  auto& votes = votes_[round()];
  if (votes.ph2_count < alpha_)
    return false;
  const auto rec = std::move(votes.rec);
  end_phase_2(rec, out);
  return true;
}

void majority_consensus::forget_through(round_number round) {
  votes_.erase(votes_.begin(), votes_.upper_bound(round));
}

} // namespace homonym
