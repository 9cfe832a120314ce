#pragma once

#include <map>
#include <set>
#include <vector>

#include <homonym/internal/actors/router/event.hpp>
#include <homonym/internal/runtime/lab/check/finding.hpp>
#include <homonym/internal/runtime/lab/check/ground_truth.hpp>

namespace homonym {

/// The properties of consensus, for each key. Agreement is uniform: it binds processes that crash
/// later too, and all the lives of one that restarts.
class consensus_checker {
public:
  explicit consensus_checker(const ground_truth& truth) : truth_(truth) {}

  void proposed(process_number process, const events::proposed& what);
  void decided(duration time, process_number process, const events::decided& what);

  /// What it does not remember, it has to decide again.
  void restarted(process_number process, const events::restarted& what);

  /// Validity, agreement and integrity.
  std::vector<safety_property> invariants() const { return {validity_, agreement_, integrity_}; }

  /// What termination still waits for. A key may die with the only processes that proposed it,
  /// but if all do, the run has shown nothing.
  std::optional<flaw> undecided() const;

private:
  struct instance {
    std::set<value> proposals;
    std::set<process_number> proposers;
    std::set<process_number> deciders;
    std::optional<std::pair<process_number, value>> first_decision;
  };

  const ground_truth& truth_;
  std::map<decision_key, instance> instances_;
  safety_property validity_{"validity"};
  safety_property agreement_{"agreement"};
  safety_property integrity_{"integrity"};
};

} // namespace homonym
