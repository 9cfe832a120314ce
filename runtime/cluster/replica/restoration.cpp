#include <homonym/internal/messages/wire.hpp>
#include <homonym/internal/runtime/cluster/replica/restoration.hpp>
#include <homonym/internal/runtime/cluster/replica/saved_identity.hpp>

namespace homonym {
namespace {

/// The empty nodes that join have batch 0, and so copy the ledger before they vote.
constexpr batch_number restored_batch = 1;

} // namespace

ledger_head restored_head(revision_number last_known, duration wall) {
  // No cluster makes a million changes a second, so revisions stay behind a true clock, which also
  // orders two restores of one backup. JSON readers keep this exact for two centuries.
  const auto by_the_clock = static_cast<revision_number>(std::max(wall, duration{}).count());
  constexpr revision_number year_2005 = revision_number{1} << 50U;
  const bool may_be_true = by_the_clock > std::max(last_known, year_2005);
  return {restored_batch, may_be_true ? by_the_clock : last_known + (revision_number{1} << 32U)};
}

named_entry restored_identity(const std::string& cluster, std::size_t size, voter_token token) {
  const pact_state pact{.token = token,
                        .fixed = {.voters = {token}, .first_batch = restored_batch}};
  return {identity_entry, to_wire(saved_identity{cluster, size, pact})};
}

} // namespace homonym
