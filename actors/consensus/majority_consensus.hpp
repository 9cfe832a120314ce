#pragma once

#include <map>
#include <tuple>

#include <homonym/internal/actors/consensus/consensus_rounds.hpp>

namespace homonym {

/// Consensus from HΩ when a majority is correct (Figure 4 of the paper).
class majority_consensus : public consensus_rounds {
public:
  /// `alpha` is more than half of the processes, and at least that many are correct. Where n is
  /// known it is n/2 + 1, which is both the paper's "n - t" and its "more than n/2".
  majority_consensus(identifier id, std::size_t alpha)
      : consensus_rounds(std::move(id), opening::coordinated), alpha_(alpha) {}

  using consensus_rounds::on;
  void on(const msg::ph1& vote, effects& out);
  void on(const msg::ph2& vote, effects& out);

  /// Its own messages hold all that a process must remember, so a restart is only a long pause.
  void on(const resumption& saved, effects& out);

  bool operator==(const majority_consensus&) const = default;
  auto state() const { return std::tuple_cat(shared_state(), std::tie(alpha_, votes_)); }

protected:
  /// Whether a process that ends Phase 1 with ⊥ combines the votes that it heard into its estimate.
  virtual bool learns_from_split_votes() const { return false; }

  void forget_through(round_number round) override;
  void wait_for_votes(std::size_t alpha) { alpha_ = alpha; }

private:
  struct round_votes {
    std::size_t ph1_count = 0;
    std::map<value, std::size_t> ph1;
    std::size_t ph2_count = 0;
    std::set<estimate> rec;

    bool operator==(const round_votes&) const = default;
    auto state() const { return std::tie(ph1_count, ph1, ph2_count, rec); }
  };

  void begin_phase_1(effects& out) override;
  void begin_phase_2(effects& out) override;
  bool phase_1(effects& out) override;
  bool phase_2(effects& out) override;

  std::size_t alpha_;
  std::map<round_number, round_votes> votes_;
};

} // namespace homonym
