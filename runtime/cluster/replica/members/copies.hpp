#pragma once

#include <homonym/internal/runtime/cluster/replica/members/peer_table.hpp>

// Two nodes have one token only if one of them runs on a copy of the other's data directory. Both
// would vote from one seat, so at least one has to give the token up.
namespace homonym {

enum class copy_verdict : std::uint8_t {
  keep,
  yield,  ///< This node takes a new token, and the other goes on.
  retire, ///< Both take new ones, since each may have votes that the other lacks.
};

/// What the node `self` has to do about its token. Both ends of a link come to matching verdicts.
copy_verdict judge_copies(const node_state& own, peer_id self, const peer_table& peers);

/// Whether a peer has the token of the node `self`, or takes another node for its holder.
bool is_token_in_use(voter_token token, peer_id self, const peer_table& peers);

} // namespace homonym
