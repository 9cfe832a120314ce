#pragma once

#include <optional>
#include <tuple>

#include <homonym/internal/actors/effects.hpp>

namespace homonym {

/// An attempt at AΩ, to show why there is none: claim the lead after two silent periods, and give
/// it up on hearing a rival. It works if one process is early. Clones in lockstep hear the same and
/// so do the same, whatever the algorithm.
class first_claim_candidate {
public:
  first_claim_candidate(identifier id, duration period) : id_(std::move(id)), period_(period) {}

  void on(start, effects& out) { lead(false, out); }
  void on(const msg::alive& /*claim*/, effects& /*out*/) { ++claims_; }

  void on(timeout, effects& out) {
    const auto claims = std::exchange(claims_, 0);
    silent_periods_ = claims == 0 ? silent_periods_ + 1 : 0;
    lead(output_ == a_omega_output{true} ? claims <= 1 : silent_periods_ >= 2, out);
  }

  bool operator==(const first_claim_candidate&) const = default;
  auto state() const { return std::tie(id_, period_, claims_, silent_periods_, output_); }

private:
  void lead(bool does, effects& out) {
    out.update(output_, a_omega_output{does});
    if (does)
      out.broadcast(msg::alive{id_});
    out.set_timer(period_);
  }

  identifier id_;
  duration period_;
  std::size_t claims_ = 0;
  std::size_t silent_periods_ = 0;
  std::optional<a_omega_output> output_;
};

} // namespace homonym
