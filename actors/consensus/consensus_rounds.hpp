#pragma once

#include <algorithm>
#include <cstdint>
#include <map>
#include <optional>
#include <set>
#include <tuple>

#include <homonym/internal/actors/effects.hpp>

namespace homonym {

/// What the paper's consensus algorithms have in common: the rounds, the Leaders' Coordination
/// Phase, Phase 0, the end of Phase 2 and Task T2. They differ in how votes are counted in Phases
/// 1 and 2, which a derived class supplies.
class consensus_rounds {
public:
  void on(const proposal& proposed, effects& out);
  void on(const h_omega_output& leader, effects& out);
  void on(const a_omega_output& leader, effects& out);
  void on(const msg::coord& heard, effects& out);
  void on(const msg::ph0& heard, effects& out);
  void on(const msg::decide& heard, effects& out);

  bool has_proposed() const { return phase_ != phase::idle; }

  bool operator==(const consensus_rounds&) const = default;

protected:
  enum class phase : std::uint8_t { idle, coordination, zero, one, two, decided };

  /// How a round opens.
  enum class opening : std::uint8_t {
    coordinated, ///< HΩ: leaders wait for one another's COORD.
    announced,   ///< AΩ: COORD is sent, but nobody waits for it.
    silent,      ///< AΩ as published: there is no COORD.
  };

  consensus_rounds(identifier id, opening opens) : id_(std::move(id)), opening_(opens) {}
  consensus_rounds(const consensus_rounds&) = default;
  consensus_rounds(consensus_rounds&&) = default;
  consensus_rounds& operator=(const consensus_rounds&) = default;
  consensus_rounds& operator=(consensus_rounds&&) = default;
  ~consensus_rounds() = default;

  virtual void begin_phase_1(effects& out) = 0;
  virtual void begin_phase_2(effects& out) = 0;

  /// Each looks at its phase's wait once, and returns whether anything happened.
  virtual bool phase_1(effects& out) = 0;
  virtual bool phase_2(effects& out) = 0;

  /// Whether Phase 2 ends on a COORD of the next round, which then has to be kept.
  virtual bool watches_next_round() const { return false; }

  /// What the leaders make of two estimates. It must give v for v and v.
  virtual value combine(const value& one, const value& other) const { return std::min(one, other); }

  /// Whether this round opens with the paper's two waits. Otherwise only `cut_opening_short` ends
  /// it.
  virtual bool follows_leaders() const { return true; }
  virtual void round_began(effects& /*out*/) {}

  /// Drops the votes of `round` and all before it.
  virtual void forget_through(round_number round) = 0;

  /// Runs Task T1 until it has to wait. Call it after every event: any may end the wait.
  void advance(effects& out);

  bool is_opening() const { return phase_ == phase::coordination || phase_ == phase::zero; }
  bool leads() const { return leads_.value_or(false); }

  /// Goes on to Phase 1 without its leaders: with a PH0 if it has taken one, or else with `est1`.
  void cut_opening_short(value est1, effects& out);

  void decide(const value& decided, effects& out);
  void end_phase_1(estimate est2, effects& out);

  /// Ends Phase 2 on `rec`, the estimates that a quorum sent.
  void end_phase_2(const std::set<estimate>& rec, effects& out);

  /// Starts the next round with `est1`.
  void begin_round(value est1, effects& out);

  /// Goes back to just after `sent` was broadcast, with nothing received.
  void resume_after(const message& sent);

  /// Whether a message for that phase of that round can still matter.
  bool needs(round_number round, phase of) const {
    return phase_ != phase::decided && std::pair{round, of} >= std::pair{round_, phase_};
  }

  /// The estimate in a COORD of the next round, if one has come.
  estimate next_round_estimate() const;

  const identifier& id() const { return id_; }
  round_number round() const { return round_; }
  const value& est1() const { return est1_; }
  const estimate& est2() const { return est2_; }
  void combine_into_est1(const value& other) { est1_ = combine(est1_, other); }

  auto shared_state() const {
    return std::tie(id_, opening_, phase_, round_, est1_, est2_, leads_, leaders_, openings_);
  }

private:
  /// The COORD and PH0 messages of one round.
  struct opening_messages {
    std::size_t homonyms = 0;
    estimate of_homonyms;
    estimate first_coord;
    estimate first_ph0;

    bool operator==(const opening_messages&) const = default;
    auto state() const { return std::tie(homonyms, of_homonyms, first_coord, first_ph0); }
  };

  bool step(effects& out);
  bool coordination_phase(effects& out);
  bool phase_0(effects& out);
  void end_phase_0(effects& out);

  identifier id_;
  opening opening_;
  phase phase_ = phase::idle;
  round_number round_ = 0;
  value est1_;
  estimate est2_;
  std::optional<bool> leads_; // None while the detector names no leader.
  std::size_t leaders_ = 0;
  std::map<round_number, opening_messages> openings_;
};

} // namespace homonym
