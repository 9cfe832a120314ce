#pragma once

#include <homonym/internal/messages/multiset.hpp>
#include <homonym/internal/runtime/cluster/replica/basics/node_interface.hpp>

// One polling detector serves both the head count and consensus. The replica marks the replies of a
// node that must not lead, so that its identifier sorts after all others. Such a node is counted,
// but is neither the smallest identifier nor a holder of it, so no round waits for it.
namespace homonym {

enum class node_role : std::uint8_t { able_voter, hindered_voter, observer };

/// An identifier as the detector knows it.
struct marked_identifier {
  identifier plain;
  node_role role = node_role::able_voter;

  static marked_identifier of(const identifier& marked);
  identifier marked() const;
};

std::size_t count_of(node_role role, const multiset& trusted);

/// Sets what `status` says about the count and the leader group.
void take_census(const multiset& trusted, bool may_lead, node_status& status);

} // namespace homonym
