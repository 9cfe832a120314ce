#pragma once

#include <map>
#include <tuple>

#include <homonym/internal/actors/consensus/consensus_rounds.hpp>
#include <homonym/internal/actors/consensus/quorum_votes.hpp>

namespace homonym {

/// Consensus from HΣ and a leader detector, for any number of crashes and without knowing n
/// (Figure 5 of the paper).
class quorum_consensus final : public consensus_rounds {
public:
  /// The figure itself, over HΩ.
  static quorum_consensus with_h_omega(identifier id, paper_variant variant);

  /// The form over AΩ. It has one leader at a time, and so nothing to coordinate.
  static quorum_consensus with_a_omega(identifier id, paper_variant variant);

  using consensus_rounds::on;
  void on(const h_sigma_output& quorums, effects& out);
  void on(const msg::ph1& vote, effects& out);
  void on(const msg::ph2& vote, effects& out);

  bool operator==(const quorum_consensus&) const = default;

  auto state() const {
    return std::tuple_cat(shared_state(), std::tie(variant_, d2_, sr_, current_labels_, votes_));
  }

private:
  struct round_votes {
    quorum_votes ph1;
    quorum_votes ph2;
    std::optional<estimate> first_ph2; // If it came before Phase 2.

    bool operator==(const round_votes&) const = default;
    auto state() const { return std::tie(ph1, ph2, first_ph2); }
  };

  quorum_consensus(identifier id, opening opens, paper_variant variant)
      : consensus_rounds(std::move(id), opens), variant_(variant) {}

  void begin_phase_1(effects& out) override;
  void begin_phase_2(effects& out) override;
  bool phase_1(effects& out) override;
  bool phase_2(effects& out) override;
  void forget_through(round_number round) override;
  bool watches_next_round() const override { return true; }

  template <class Estimate>
  void cast_vote(round_number sub_round, const Estimate& est, effects& out);

  /// Votes again in a new sub-round if the labels changed or another process is ahead.
  template <class Estimate>
  bool follow_sub_rounds(const quorum_votes& votes, const Estimate& est, effects& out);

  paper_variant variant_;
  h_sigma_output d2_;
  round_number sr_ = 0;
  label_set current_labels_;
  std::map<round_number, round_votes> votes_;
};

} // namespace homonym
