#pragma once

#include <homonym/internal/actors/consensus/majority_consensus.hpp>

namespace homonym {

/// Majority consensus that decides at once on a unanimous Phase 1, waits for leaders only so long,
/// and learns from a split vote. docs/departures.md has the argument.
class fast_majority final : public majority_consensus {
public:
  /// From this round on, nobody leads: all take every COORD that comes in time.
  static constexpr round_number first_leaderless_round = 3;

  using merger = value (*)(const value&, const value&);

  /// `n` is the number of processes. Without a `merge`, leaders take the smallest estimate.
  fast_majority(identifier id, std::size_t alpha, std::size_t n, duration period,
                merger merge = nullptr)
      : majority_consensus(std::move(id), alpha), n_(n), patience_(patience_for(period)),
        merge_(merge) {}

  /// How long a leader waits for the others in the first round.
  static duration patience_for(duration period) { return period / 16 + duration{1}; }

  using majority_consensus::on;
  void on(const msg::coord& heard, effects& out);
  void on(const msg::ph1& vote, effects& out);
  void on(const resumption& saved, effects& out);
  void on(timeout, effects& out);
  void on(electorate next, effects& out);

  bool operator==(const fast_majority&) const = default;
  auto state() const {
    return std::tuple_cat(majority_consensus::state(), std::tie(timers_, heard_));
  }

private:
  struct round_tally {
    std::size_t coords = 0;
    estimate of_all_coords;
    std::size_t equal_ph1 = 0;
    estimate first_ph1;

    bool operator==(const round_tally&) const = default;
    auto state() const { return std::tie(coords, of_all_coords, equal_ph1, first_ph1); }
  };

  value combine(const value& one, const value& other) const override;
  bool follows_leaders() const override { return round() < first_leaderless_round; }
  bool learns_from_split_votes() const override { return true; }
  void round_began(effects& out) override;
  void forget_through(round_number round) override;

  void stop_waiting(effects& out);

  std::size_t n_;
  duration patience_;
  merger merge_;
  std::size_t timers_ = 0; // Timers cannot be called off, so only the last one counts.
  std::map<round_number, round_tally> heard_;
};

} // namespace homonym
