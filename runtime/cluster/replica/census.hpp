#pragma once

#include <homonym/internal/messages/detector_output.hpp>
#include <homonym/internal/runtime/cluster/node/node.hpp>

// One polling detector serves both the head count and consensus. The router marks the replies of a
// node that must not lead with a byte that sorts after all UTF-8. Such a node is then counted, but
// is neither the smallest identifier nor a holder of it, so no round waits for it.
namespace homonym {

inline constexpr char hindered_voter_mark = '\xfe';
inline constexpr char observer_mark = '\xff';

inline void mark_unless_it_can_lead(identifier& id, bool votes, bool can_lead) {
  if (!votes || !can_lead)
    id.text = (votes ? hindered_voter_mark : observer_mark) + id.text.str();
}

inline std::size_t voters_among(const multiset& trusted) {
  std::size_t voters = 0;
  for (const auto& [id, times] : trusted)
    voters += id.text.view().starts_with(observer_mark) ? 0 : times;
  return voters;
}

/// Sets what `status` says about the count and the leader group.
inline void take_census(const multiset& trusted, bool may_lead, node_status& status) {
  status.count_drops += trusted.size() < status.count ? 1 : 0;
  status.count = trusted.size();
  status.trusted.clear();
  status.leader.reset();
  status.multiplicity = 0;
  status.voters_reachable = status.size > 0 ? voters_among(trusted) : 0;
  bool voters_lead = false;
  for (const auto& [id, times] : trusted) {
    const bool marked = id.text.view().starts_with(hindered_voter_mark) ||
                        id.text.view().starts_with(observer_mark);
    const auto plain = id.text.str().substr(marked ? 1 : 0);
    status.trusted[plain] += times;
    if (!status.leader) {
      status.leader = plain;
      status.multiplicity = times;
      voters_lead = !marked;
    }
  }
  status.is_leader = may_lead && voters_lead && status.leader == status.id;
}

} // namespace homonym
