#pragma once

#include <tuple>
#include <vector>

#include <homonym/internal/actors/detectors/adaptive_timeout.hpp>
#include <homonym/internal/actors/effects.hpp>

namespace homonym {

/// ◇HP̄ and HΩ under partial synchrony (Figure 2 of the paper). In each round a process polls
/// everyone and trusts those who answered that round for its identifier.
class polling_detector {
public:
  /// `period` is the paper's unit of time, and so the first timeout.
  polling_detector(identifier id, duration period, paper_variant variant, bool timeout_shrinks);

  void on(start, effects& out);
  void on(timeout, effects& out);
  void on(const msg::polling& poll, effects& out);
  void on(const msg::p_reply& reply, effects& out);
  void on(const departure& gone, effects& out);

  /// The replies that are kept for this round and later ones.
  std::size_t buffered_replies() const { return replies_.size(); }

  bool operator==(const polling_detector&) const = default;

  auto state() const {
    return std::tie(id_, period_, variant_, round_, rounds_closed_, newest_round_, replies_,
                    published_timeout_, repaired_timeout_, mship_, trusted_, leader_);
  }

private:
  struct member {
    identifier id;
    round_number latest_r = 0;
    bool told_this_round = false;

    bool operator==(const member&) const = default;
    auto state() const { return std::tie(id, latest_r, told_this_round); }
  };

  /// A P_REPLY, less the polled identifier, which is this process's own.
  struct answer {
    round_number first = 0;
    round_number last = 0;
    identifier replier;

    bool operator==(const answer&) const = default;
    auto state() const { return std::tie(first, last, replier); }
  };

  /// Homonyms that keep up are at most this many rounds behind one another.
  static constexpr round_number ordinary_lag = 2;

  /// A process has learnt the round of its homonyms by the end of this many rounds of its own.
  static constexpr round_number rounds_as_newcomer = 3;

  bool repaired() const { return variant_ == paper_variant::repaired; }
  member& member_called(const identifier& id);
  void open_round(effects& out);
  void close_round(effects& out);

  identifier id_;
  duration period_;
  paper_variant variant_;

  round_number round_ = 1;
  round_number rounds_closed_ = 0;
  round_number newest_round_ = 0; // The highest that any reply to this identifier has named.
  std::vector<answer> replies_;
  duration published_timeout_;
  adaptive_timeout repaired_timeout_;
  std::vector<member> mship_; // In the order of their identifiers.

  hp_output trusted_;
  h_omega_output leader_;
};

} // namespace homonym
