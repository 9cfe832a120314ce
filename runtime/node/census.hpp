#pragma once

#include <homonym/messages/detector_output.hpp>
#include <homonym/runtime/node/node.hpp>

// One polling detector serves both the head count and consensus. The router marks the replies of a
// node that does not vote with a byte that sorts after all UTF-8. Such a node is then counted, but
// is neither the smallest identifier nor a holder of it, so no round waits for it.
namespace homonym {

inline constexpr char bystander_mark = '\xff';

inline void mark_as_bystander(identifier& id) {
  id.text.insert(id.text.begin(), bystander_mark);
}

/// Sets what `status` says about the count and the leader group.
inline void take_census(const multiset& trusted, bool may_lead, node_status& status) {
  status.count_drops += trusted.size() < status.count ? 1 : 0;
  status.count = trusted.size();
  status.trusted.clear();
  status.leader.reset();
  status.multiplicity = 0;
  status.voters_reachable = 0;
  bool voters_lead = false;
  for (const auto& [id, times] : trusted) {
    const bool marked = id.text.starts_with(bystander_mark);
    const auto plain = id.text.substr(marked ? 1 : 0);
    status.trusted[plain] += times;
    status.voters_reachable += marked || status.size == 0 ? 0 : times;
    if (!status.leader) {
      status.leader = plain;
      status.multiplicity = times;
      voters_lead = !marked;
    }
  }
  status.is_leader = may_lead && voters_lead && status.leader == status.id;
}

} // namespace homonym
