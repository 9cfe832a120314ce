#pragma once

#include <variant>

#include <homonym/internal/messages/shared_text.hpp>
#include <homonym/internal/messages/units.hpp>
#include <homonym/internal/runtime/cluster/replica/log_numbers.hpp>

// The entries of the log that concern locks. Any of them may arrive twice, and late.
namespace homonym {

/// Names one claim, renewal or release. Each run of a node counts on from a random one.
using lease_stamp = std::uint64_t;

struct claim_terms {
  shared_text lock;
  std::uint32_t slots = 1;
  duration ttl{};
  shared_text note;

  static void fields(auto& self, auto&& visit) {
    visit("lock", self.lock);
    visit("slots", self.slots);
    visit("ttl", self.ttl);
    visit("note", self.note);
  }
};

/// Asks for a slot, or else for a place in the line.
struct claim_entry {
  lease_stamp id = 0;
  claim_terms terms;
  batch_number place = 0; ///< Of an earlier claim of the same waiter, or 0.
  batch_number made_after = 0;

  static void fields(auto& self, auto&& visit) {
    visit("id", self.id);
    visit("terms", self.terms);
    visit("place", self.place);
    visit("made_after", self.made_after);
  }
};

/// From a holder, or from the node of a waiter.
struct renewal_entry {
  lease_stamp id = 0;
  lease_stamp by = 0; ///< 0 keeps a place in the line, and answers no call.

  static void fields(auto& self, auto&& visit) {
    visit("id", self.id);
    visit("by", self.by);
  }
};

/// Also voids a claim that it overtakes.
struct release_entry {
  lease_stamp id = 0;
  lease_stamp by = 0;

  static void fields(auto& self, auto&& visit) {
    visit("id", self.id);
    visit("by", self.by);
  }
};

/// A voter has seen the claim unchanged for its whole term. Any later change makes this void.
struct lapse_entry {
  lease_stamp id = 0;
  batch_number last_change = 0;

  static void fields(auto& self, auto&& visit) {
    visit("id", self.id);
    visit("last_change", self.last_change);
  }
};

using lease_entry = std::variant<claim_entry, renewal_entry, release_entry, lapse_entry>;

} // namespace homonym
