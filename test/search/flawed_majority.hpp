#pragma once

#include <homonym/algorithm.hpp>
#include <homonym/internal/actors/consensus/consensus_rounds.hpp>

#include "support/common.hpp"

enum class flaw_kind : std::uint8_t {
  none,
  low_threshold_in_phase_1,
  low_threshold_in_phase_2,
  no_unanimity,
  skipped_adoption,
  decides_beside_bottom,
  counts_votes_of_any_round,
  no_wait_for_coord,
};

/// Majority consensus among three, with one slip that someone might make.
class flawed_majority final : public consensus_rounds {
public:
  flawed_majority(identifier id, flaw_kind planted)
      : consensus_rounds(std::move(id), opening::coordinated), flaw_(planted) {}

  using consensus_rounds::on;

  void on(const h_omega_output& leader, effects& out) {
    const auto wait_for = flaw_ == flaw_kind::no_wait_for_coord ? 0 : leader.h_multiplicity;
    consensus_rounds::on(h_omega_output{leader.h_leader, wait_for}, out);
  }

  void on(const msg::ph1& vote, effects& out) { count(phase::one, vote.round, vote.est, out); }
  void on(const msg::ph2& vote, effects& out) { count(phase::two, vote.round, vote.est, out); }

  bool operator==(const flawed_majority&) const = default;
  auto state() const { return std::tuple_cat(shared_state(), std::tie(votes_)); }

private:
  void count(phase of, round_number in, const estimate& est, effects& out) {
    if (flaw_ == flaw_kind::counts_votes_of_any_round)
      in = round();
    if (needs(in, of))
      votes_[{in, of}].insert(est);
    advance(out);
  }

  /// The estimates of this phase, once there are enough.
  std::set<estimate> take_votes(phase of, flaw_kind lowers_threshold) {
    const auto found = votes_.find({round(), of});
    if (found == votes_.end() || found->second.size() < (flaw_ == lowers_threshold ? 1U : 2U))
      return {};
    const auto votes = std::move(votes_.extract(found).mapped());
    return {votes.begin(), votes.end()};
  }

  void begin_phase_1(effects& out) override { out.broadcast(msg::ph1{round(), est1()}); }
  void begin_phase_2(effects& out) override { out.broadcast(msg::ph2{round(), est2()}); }

  bool phase_1(effects& out) override {
    const auto heard = take_votes(phase::one, flaw_kind::low_threshold_in_phase_1);
    if (!heard.empty())
      end_phase_1(heard.size() == 1 || flaw_ == flaw_kind::no_unanimity ? *heard.begin() : bottom,
                  out);
    return !heard.empty();
  }

  bool phase_2(effects& out) override {
    auto rec = take_votes(phase::two, flaw_kind::low_threshold_in_phase_2);
    if (rec.size() > 1 && flaw_ == flaw_kind::decides_beside_bottom)
      rec.erase(bottom);
    if (rec.size() > 1 && flaw_ == flaw_kind::skipped_adoption)
      rec = {bottom};
    if (!rec.empty())
      end_phase_2(rec, out);
    return !rec.empty();
  }

  void forget_through(round_number last) override {
    std::erase_if(votes_, [last](const auto& each) { return each.first.first <= last; });
  }

  flaw_kind flaw_;
  std::map<std::pair<round_number, phase>, std::multiset<estimate>> votes_;
};

/// Three processes that run it over `oracle:h-omega`.
inline scenario planted(flaw_kind flaw, std::string_view ids = "abc") {
  static std::map<flaw_kind, std::string> names;
  const auto [entry, is_new] =
      names.try_emplace(flaw, "test-flaw-" + std::to_string(static_cast<int>(flaw)));
  if (is_new)
    register_consensus({.name = entry->second,
                        .needs = {detector_class::h_omega},
                        .sends = find_algorithm("majority")->sends},
                       [flaw](const identifier& id, const algorithm_settings&) {
                         return flawed_majority{id, flaw};
                       });
  return scenario_of(ids, "[algorithm]\ndetectors = 'oracle:h-omega'\nconsensus = '" +
                              entry->second + "'");
}

/// The status of `property` when the counterexample is run from its file.
inline verdict replayed(const scenario& found, std::string_view property) {
  return run_scenario(parse_scenario(to_toml(found), "found.toml")).of(property).status;
}
