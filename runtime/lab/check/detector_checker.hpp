#pragma once

#include <memory>
#include <vector>

#include <homonym/internal/messages/detector_output.hpp>
#include <homonym/internal/runtime/lab/check/finding.hpp>
#include <homonym/internal/runtime/lab/check/ground_truth.hpp>

namespace homonym {

/// Holds the outputs of one layer against the definition of one class. Every class has exactly one
/// property of the form "eventually, for ever", and some have invariants besides.
class detector_checker {
public:
  detector_checker(const ground_truth& truth, std::string_view eventual_property)
      : truth_(truth), eventual_property_(eventual_property), latest_(truth.ids().size()),
        changed_at_(truth.ids().size()) {}
  virtual ~detector_checker() = default;

  void record(duration time, process_number process, const detector_output& output);

  /// A restarted process has no output until it gives a new one.
  void forget(duration time, process_number process) {
    latest_[process].reset();
    changed_at_[process] = time;
  }

  virtual std::vector<safety_property> invariants() const { return {}; }

  std::string_view eventual_property() const { return eventual_property_; }

  /// Why the eventual property would fail if the outputs stayed as they are.
  std::optional<flaw> unmet() const;

  /// Whether no later output can undo the eventual property without breaking an invariant.
  virtual bool stays_met() const { return false; }

  /// The correct processes whose outputs have moved since `moment`.
  process_list unsettled_since(duration moment) const;
  duration last_change() const;

protected:
  /// Checks the invariants. `latest` still gives the output that this one replaces.
  virtual void inspect(duration /*time*/, process_number /*process*/,
                       const detector_output& /*output*/) {}

  /// What is wrong with an output as a last word. Empty if nothing is.
  virtual std::string objection(const detector_output& /*output*/) const { return {}; }

  /// The same for what the outputs of all correct processes say together.
  virtual std::optional<flaw> joint_objection() const { return std::nullopt; }

  /// Whether the class lets a right output give way to another right one for ever.
  virtual bool may_keep_moving() const { return false; }

  const ground_truth& truth() const { return truth_; }

  template <class Output>
  const Output* latest(process_number process) const {
    return latest_[process] ? &std::get<Output>(*latest_[process]) : nullptr;
  }

private:
  const ground_truth& truth_;
  std::string_view eventual_property_;
  per_process<std::optional<detector_output>> latest_;
  per_process<duration> changed_at_;
};

/// `reads_counts`: a layer below gives AP̄ or AΣ, whose numbers may be above that of the processes.
std::unique_ptr<detector_checker> make_checker(detector_class of, const ground_truth& truth,
                                               bool reads_counts = false);

} // namespace homonym
