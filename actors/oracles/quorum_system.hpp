#pragma once

#include <vector>

#include <homonym/internal/actors/per_process.hpp>
#include <homonym/internal/actors/random_source.hpp>
#include <homonym/internal/messages/multiset.hpp>

namespace homonym {

/// Any of `holders` whose names make up `needed` are a quorum.
struct drawn_quorum {
  process_list holders;
  multiset needed;
};

/// Draws quorums that all intersect, but by as little as it can, so that they seldom nest. The
/// last of them can be made up from `survivors` alone.
///
/// `names` is what a quorum can tell apart: the identifiers for Σ and HΣ, nothing for AΣ.
std::vector<drawn_quorum> draw_quorum_system(const per_process<identifier>& names,
                                             const process_list& survivors, random_source& random);

} // namespace homonym
