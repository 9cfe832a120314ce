#pragma once

#include <homonym/internal/runtime/lab/check/detector_checker.hpp>

namespace homonym {

/// ◇HP̄: every correct process trusts exactly I(Correct).
class hp_checker final : public detector_checker {
public:
  explicit hp_checker(const ground_truth& truth) : detector_checker(truth, "liveness") {}

private:
  std::string objection(const detector_output& output) const override;
};

/// AP̄: the count is never below the number of live processes, and ends equal to it.
class ap_checker final : public detector_checker {
public:
  explicit ap_checker(const ground_truth& truth) : detector_checker(truth, "liveness") {}

  std::vector<safety_property> invariants() const override { return {safety_}; }

private:
  void inspect(duration time, process_number process, const detector_output& output) override;
  std::string objection(const detector_output& output) const override;

  safety_property safety_{"safety"};
};

/// Ξ: the correct processes fill the first places of the list, in any order.
class xi_checker final : public detector_checker {
public:
  explicit xi_checker(const ground_truth& truth) : detector_checker(truth, "liveness") {}

private:
  std::string objection(const detector_output& output) const override;
  bool may_keep_moving() const override { return true; }
};

} // namespace homonym
