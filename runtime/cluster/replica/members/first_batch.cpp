#include <homonym/internal/messages/wire.hpp>
#include <homonym/internal/runtime/cluster/replica/members/first_batch.hpp>
#include <homonym/internal/runtime/cluster/replica/ports/saved_identity.hpp>

namespace homonym {
namespace {

/// No cluster makes a million changes a second, so its revisions stay behind a true clock. None if
/// the clock is plainly wrong.
std::optional<revision_number> revision_by_the_clock(duration wall) {
  constexpr duration year_2005{std::int64_t{1} << 50U};
  // This leaves 2^51 revisions below 2^53, up to which JSON readers are exact.
  constexpr duration year_2184{std::int64_t{3} << 51U};
  if (wall < year_2005 || wall > year_2184)
    return std::nullopt;
  return static_cast<revision_number>(wall.count());
}

} // namespace

ledger_head founding_head(const roster& first_voters) {
  return {roster::founding_batch, revision_by_the_clock(first_voters.founded_at).value_or(0)};
}

ledger_head restored_head(revision_number last_known, duration wall) {
  const auto by_the_clock = revision_by_the_clock(wall).value_or(0);
  return {roster::restored_batch,
          by_the_clock > last_known ? by_the_clock : last_known + (std::uint64_t{1} << 32U)};
}

named_entry restored_identity(const std::string& cluster, std::size_t size, voter_token token,
                              duration wall) {
  const paxos_state paxos{.token = token,
                          .fixed = {{token}, std::max(wall, duration{}), roster::restored_batch}};
  return {identity_entry, to_wire(saved_identity{cluster, size, paxos})};
}

} // namespace homonym
