#pragma once

#include <set>
#include <vector>

#include <homonym/messages/value.hpp>
#include <homonym/runtime/check/finding.hpp>
#include <homonym/runtime/check/ground_truth.hpp>

namespace homonym {

/// Agreement is uniform: it binds processes that crash later, too.
class consensus_checker {
public:
  explicit consensus_checker(const ground_truth& truth)
      : truth_(truth), decisions_(truth.ids().size()) {}

  void proposed(const value& proposal) { proposals_.insert(proposal); }
  void decided(duration time, process_number process, const value& decision);

  /// Validity, agreement and integrity.
  std::vector<invariant> invariants() const { return {validity_, agreement_, integrity_}; }

  /// What termination still waits for.
  std::optional<flaw> undecided() const;

private:
  const ground_truth& truth_;
  std::set<value> proposals_;
  per_process<std::optional<value>> decisions_;
  process_number first_to_decide_ = 0;
  invariant validity_{"validity"};
  invariant agreement_{"agreement"};
  invariant integrity_{"integrity"};
};

} // namespace homonym
