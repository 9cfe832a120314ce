#pragma once

#include <homonym/internal/actors/consensus/quorum_consensus.hpp>

namespace homonym {

/// Consensus from ⟨HΣ, AΩ⟩ ⊕ ⟨HΣ, HΩ⟩. The paper cites the way to combine two algorithms, so this
/// is derived: a process holds its proposal back until the detector shows which class it is, and
/// then runs that form alone. Until then both keep what arrives. All processes are shown the same
/// class.
class either_consensus {
public:
  either_consensus(const identifier& id, paper_variant variant)
      : over_a_omega_(quorum_consensus::with_a_omega(id, variant)),
        over_h_omega_(quorum_consensus::with_h_omega(id, variant)) {}

  void on(const proposal& proposed, effects& out);
  void on(const either_omega_output& leader, effects& out);
  void on(const msg::decide& heard, effects& out);

  template <class Event>
  requires requires(quorum_consensus form, Event event, effects out) { form.on(event, out); }
  void on(const Event& event, effects& out) {
    for (auto* form : {&over_a_omega_, &over_h_omega_})
      if (*form)
        (*form)->on(event, out);
  }

  bool has_proposed() const { return has_proposed_; }

  bool operator==(const either_consensus&) const = default;
  auto state() const { return std::tie(over_a_omega_, over_h_omega_, held_back_, has_proposed_); }

private:
  void begin_if_chosen(effects& out);

  std::optional<quorum_consensus> over_a_omega_;
  std::optional<quorum_consensus> over_h_omega_;
  estimate held_back_;
  bool has_proposed_ = false;
};

} // namespace homonym
