#pragma once

#include <vector>

#include <homonym/internal/actors/oracles/quorum_system.hpp>
#include <homonym/internal/actors/router/world.hpp>

namespace homonym {

/// What the oracles of Σ, HΣ and AΣ say. Safety spans all time, so the quorums are drawn at the
/// outset, together with when each process learns of each.
class quorum_grants {
public:
  quorum_grants(const world& plan, detector_class of, duration stabilizes_at,
                random_source& random);

  /// Tells `process` of the quorum of all who live, where the drawn ones may not suffice: if nobody
  /// is sure to survive, or in AΣ, where only the members of a quorum know of it.
  void grant_the_living(process_number process, const process_list& not_crashed);

  /// Whether HΣ or AΣ has any news for `process` in that span.
  bool grants_between(process_number process, duration after, duration until) const;

  h_sigma_output h_sigma(process_number process, duration now) const;
  a_sigma_output a_sigma(process_number process, duration now) const;
  sigma_output sigma(process_number process, duration now, random_source& random) const;

private:
  /// When one process learns each thing about one quorum.
  struct grant {
    duration label_at = never;
    duration pair_at = never;
    duration tight_at{}; // Until then the pair asks for everybody.
  };

  per_process<identifier> names_;
  bool needs_the_living_;
  per_process<std::vector<h_quorum>> living_;
  std::vector<drawn_quorum> quorums_;
  per_process<std::vector<grant>> grants_;
  multiset everybody_;
  duration stabilizes_at_;
};

} // namespace homonym
