#include <homonym/internal/messages/wire.hpp>
#include <homonym/internal/runtime/cluster/replica/restoration.hpp>
#include <homonym/internal/runtime/cluster/replica/saved_identity.hpp>

namespace homonym {
namespace {

/// The empty nodes that join have batch 0, and so copy the ledger before they vote.
constexpr batch_number restored_batch = 1;

} // namespace

ledger_head restored_head(revision_number last_known, duration wall) {
  // No cluster makes a million changes a second, and JSON readers keep this exact for two
  // centuries.
  const auto by_the_clock = static_cast<revision_number>(std::max(wall, duration{}).count());
  return {restored_batch, std::max(last_known + (revision_number{1} << 32U), by_the_clock)};
}

named_entry restored_identity(const std::string& cluster, std::size_t size, voter_token token) {
  const pact_state pact{.token = token,
                        .fixed = {.voters = {token}, .first_batch = restored_batch}};
  return {identity_entry, to_wire(saved_identity{cluster, size, pact})};
}

} // namespace homonym
