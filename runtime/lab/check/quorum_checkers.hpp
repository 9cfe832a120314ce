#pragma once

#include <map>

#include <homonym/internal/runtime/lab/check/detector_checker.hpp>

namespace homonym {

/// Who first gave an output, and when.
struct first_sighting {
  duration time{};
  process_number process = 0;
};

/// Σ: any two outputs ever given share a process, and in the end they hold only correct processes.
class sigma_checker final : public detector_checker {
public:
  explicit sigma_checker(const ground_truth& truth) : detector_checker(truth, "liveness") {}

  std::vector<safety_property> invariants() const override { return {safety_}; }

private:
  void inspect(duration time, process_number process, const detector_output& output) override;
  std::string objection(const detector_output& output) const override;
  bool may_keep_moving() const override { return true; }

  std::map<multiset, first_sighting> quorums_;
  safety_property safety_{"safety"};
};

/// HΣ and AΣ. The definition of AΣ is that of HΣ where nobody has a name and a process holds the
/// labels of its own pairs, so `names` is the identifiers for the one and blank for the other.
class labelled_quorum_checker final : public detector_checker {
public:
  /// With `may_overshoot`, a quorum may ask for more holders of a name than there are.
  labelled_quorum_checker(const ground_truth& truth, per_process<identifier> names,
                          bool may_overshoot)
      : detector_checker(truth, "liveness"), names_(std::move(names)),
        everybody_(std::vector(names_.begin(), names_.end())), may_overshoot_(may_overshoot),
        views_(names_.size()), label_history_(names_.size()) {}

  std::vector<safety_property> invariants() const override;
  bool stays_met() const override { return true; }

private:
  struct holder {
    process_number process = 0;
    duration since{};
  };

  /// The paper's S(x), by name, each list with the earliest holder first.
  using holders = std::map<identifier, std::vector<holder>>;

  void inspect(duration time, process_number process, const detector_output& output) override;
  std::string objection(const detector_output& output) const override;

  void check_validity(duration time, process_number process, const h_sigma_output& view);
  void check_monotonicity(duration time, process_number process, const h_sigma_output& view);
  safety_property check_safety() const;
  const holders& holders_of(const label& name) const;

  /// Disjoint sets of holders that make up the two quorums, if there are such.
  std::optional<std::pair<std::vector<holder>, std::vector<holder>>>
  disjoint_instances(const h_quorum& a, const h_quorum& b) const;

  per_process<identifier> names_;
  multiset everybody_;
  bool may_overshoot_;
  per_process<h_sigma_output> views_;
  per_process<std::vector<std::pair<duration, label_set>>> label_history_;
  std::map<h_quorum, first_sighting> quorums_;
  mutable std::map<label, holders> holders_cache_;
  safety_property validity_{"validity"};
  safety_property monotonicity_{"monotonicity"};
};

} // namespace homonym
