#pragma once

#include <variant>

#include <homonym/internal/messages/shared_text.hpp>
#include <homonym/internal/messages/units.hpp>
#include <homonym/internal/runtime/cluster/replica/basics/numbers.hpp>
#include <homonym/internal/runtime/cluster/replica/basics/versions.hpp>

// The entries of the log that concern locks. Any of them may arrive twice, and late.
namespace homonym {

/// Names one claim, renewal or release. Each run of a node counts on from a random one.
using lease_stamp = std::uint64_t;

struct claim_terms {
  shared_text lock;
  std::uint32_t slots = 1;
  duration ttl{};
  shared_text note;
  bool is_mixed = false; ///< It may stand beside mixed claims that name another number of slots.
  shared_text request;   ///< The client's token, by which a repeat finds this claim. May be empty.

  bool operator==(const claim_terms&) const = default;
  static void fields(auto& self, auto&& visit) {
    visit(self.lock, self.slots, self.ttl, self.note, added(field_tags::is_mixed, self.is_mixed),
          added(field_tags::request, self.request));
  }
};

/// Asks for a slot, or else for a place in the line. If a claim on that lock has its request, this
/// one takes that over instead, and renews it.
struct claim_entry {
  lease_stamp id = 0;
  claim_terms terms;
  batch_number place = 0; ///< Of an earlier claim of the same waiter, or 0.
  batch_number made_after = 0;

  static void fields(auto& self, auto&& visit) {
    visit(self.id, self.terms, self.place, self.made_after);
  }
};

/// From a holder, or from the node of a waiter that is called, or whose vouch may go unheard.
struct renewal_entry {
  lease_stamp id = 0;
  /// The request that renews. 0 only keeps a waiter's place, and takes no slot.
  lease_stamp by = 0;

  static void fields(auto& self, auto&& visit) { visit(self.id, self.by); }
};

/// Ends a claim. If it arrives before that claim, the claim is ignored when it comes.
struct release_entry {
  lease_stamp id = 0;
  lease_stamp by = 0; ///< 0 says only that this claim's own request has gone unanswered.

  static void fields(auto& self, auto&& visit) { visit(self.id, self.by); }
};

/// A voter has seen the claim unchanged for its whole term. It is ignored if the claim has changed
/// since.
struct expiry_entry {
  lease_stamp id = 0;
  batch_number last_change = 0;

  static void fields(auto& self, auto&& visit) { visit(self.id, self.last_change); }
};

/// The lease with this fence can no longer be renewed.
struct revocation_entry {
  revision_number fence = 0;

  static void fields(auto& self, auto&& visit) { visit(self.fence); }
};

using lease_entry =
    std::variant<claim_entry, renewal_entry, release_entry, expiry_entry, revocation_entry>;

inline bool needs_version_3(const lease_entry& entry) {
  const auto* claimed = std::get_if<claim_entry>(&entry);
  return claimed != nullptr ? claimed->terms.is_mixed || !claimed->terms.request.empty()
                            : std::holds_alternative<revocation_entry>(entry);
}

} // namespace homonym
