#pragma once

#include <homonym/internal/runtime/lab/check/detector_checker.hpp>

namespace homonym {

/// Ω and HΩ: all correct processes name one correct identifier; for HΩ, with its multiplicity.
class named_leader_checker final : public detector_checker {
public:
  explicit named_leader_checker(const ground_truth& truth)
      : detector_checker(truth, "election"), named_(truth.ids().size()) {}

private:
  void inspect(duration time, process_number process, const detector_output& output) override;
  std::string objection(const detector_output& output) const override;
  std::optional<flaw> joint_objection() const override;

  per_process<std::optional<identifier>> named_;
};

/// AΩ: exactly one correct process takes itself for the leader.
class a_omega_checker final : public detector_checker {
public:
  explicit a_omega_checker(const ground_truth& truth) : detector_checker(truth, "election") {}

private:
  std::optional<flaw> joint_objection() const override;
};

/// AΩ ⊕ HΩ: all outputs but the first empty ones are of one class, and meet its definition.
class either_omega_checker final : public detector_checker {
public:
  explicit either_omega_checker(const ground_truth& truth) : detector_checker(truth, "election") {}

  std::vector<safety_property> invariants() const override { return {consistency_}; }

private:
  void inspect(duration time, process_number process, const detector_output& output) override;
  std::string objection(const detector_output& output) const override;
  std::optional<flaw> joint_objection() const override;

  safety_property consistency_{"consistency"};
  process_number first_ = 0;
  detector_class chosen_{};
  std::unique_ptr<detector_checker> as_chosen_;
};

} // namespace homonym
