#pragma once

#include <optional>
#include <vector>

#include <homonym/internal/runtime/cluster/replica/ledger/lease_entry.hpp>

// The contents of a `lease_table`, as they are saved and sent.
namespace homonym {

/// A request for a slot. If one is free, it is granted at once. Otherwise the claim waits in line.
/// When its turn comes it is called: a slot is kept for it, and is granted once the waiter's node
/// has renewed the claim, which shows that the waiter is still there.
struct claim {
  lease_stamp id = 0;
  claim_terms terms;
  batch_number place = 0;
  std::optional<std::uint32_t> slot;
  revision_number fence = 0; ///< 0 until it holds.
  batch_number last_change = 0;
  lease_stamp renewed_by = 0;
  batch_number revoked_after = 0; ///< Once it is revoked, the change from which its last term runs.
  bool was_repeated = false; ///< It was taken over after its grant, which a client may know of.

  bool is_revoked() const { return revoked_after != 0; }

  static void fields(auto& self, auto&& visit) {
    visit(self.id, self.terms, self.place, self.slot, self.fence, self.last_change, self.renewed_by,
          added(field_tags::revoked_after, self.revoked_after),
          added(field_tags::was_repeated, self.was_repeated));
  }
};

enum class claim_fate : std::uint8_t { released, expired, other_slots, no_room };

constexpr claim_fate last_of(claim_fate /*any*/) {
  return claim_fate::no_room;
}

struct ended_claim {
  lease_stamp id = 0;
  batch_number batch = 0;
  claim_fate fate{};
  lease_stamp released_by = 0;
  // Of a claim with a request that ended in line, so that a repeat gets its place back.
  std::uint64_t request_sum = 0;
  batch_number place = 0;

  static void fields(auto& self, auto&& visit) {
    visit(self.id, self.batch, self.fate, self.released_by,
          added(field_tags::request_sum, self.request_sum), added(field_tags::place, self.place));
  }
};

/// Brings a table up to date from batch `since`, or from any later one.
struct lease_changes {
  batch_number since = 0; ///< 0: this is the whole table.
  batch_number forgotten_through = 0;
  std::vector<ended_claim> ended; ///< In order.
  std::vector<claim> claims;

  static void fields(auto& self, auto&& visit) {
    visit(self.since, self.forgotten_through, self.ended, self.claims);
  }
};

} // namespace homonym
