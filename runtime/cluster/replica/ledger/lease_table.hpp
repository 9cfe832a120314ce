#pragma once

#include <deque>
#include <map>
#include <set>

#include <homonym/internal/runtime/cluster/replica/basics/invariants.hpp>
#include <homonym/internal/runtime/cluster/replica/ledger/lease_changes.hpp>

namespace homonym {

/// The part of the ledger that says who holds which slot, and who waits. It has no clock.
///
/// It remembers how the last few claims ended. So it can ignore a repeat of such a claim, a node
/// that only copies the ledger learns what became of its requests, and a page need carry only what
/// has changed.
class lease_table {
public:
  /// `most_ended` must be the same on every node.
  explicit lease_table(std::size_t most_ended) : most_ended_(most_ended) {}

  /// A grant and the end of a lease each take the next `revision`.
  void apply(const lease_entry& entry, batch_number batch, revision_number& revision);

  lease_changes changes_since(batch_number batch) const;

  /// For a table that is at `batch`.
  void catch_up(const lease_changes& changes, batch_number batch);

  // These give null if there is none.
  const claim* find(lease_stamp id) const;
  const claim* find_by_fence(revision_number fence) const;
  const claim* find_by_request(const shared_text& lock, const shared_text& request) const;
  const ended_claim* end_of(lease_stamp id) const;

  /// Whether a claim that was made after that batch may have ended without a trace. If so, such a
  /// claim is ignored from now on.
  bool has_forgotten_since(batch_number batch) const { return batch < forgotten_through_; }

  /// The most that any of its claims has named. None for a lock without claims.
  std::optional<std::uint32_t> slots_of(const shared_text& lock) const;

  /// In the order of their slots.
  std::vector<const claim*> holders_of(const shared_text& lock) const;

  /// Those that are called, and then those in line.
  std::vector<const claim*> waiters_of(const shared_text& lock) const;

  /// The first lock with claims whose name is not below `least`, in the order of bytes.
  std::optional<shared_text> first_lock_from(const shared_text& least) const;

  std::size_t leases() const { return by_fence_.size(); }
  std::size_t waiters() const { return claims_.size() - leases(); }
  batch_number last_change() const;

private:
  struct lock_index {
    std::map<std::uint32_t, std::size_t> claims_by_slots; // How many have named each number.
    std::size_t unmixed_claims = 0;
    std::map<shared_text, lease_stamp> by_request;
    std::map<std::uint32_t, lease_stamp> by_slot;
    std::set<std::pair<batch_number, lease_stamp>> line;

    bool admits(const claim_terms& terms) const;
    std::uint32_t lowest_free_slot() const;
  };

  struct moment {
    batch_number batch;
    revision_number& revision;
  };

  void apply(const claim_entry& entry, moment now);
  void apply(const renewal_entry& entry, moment now);
  void apply(const release_entry& entry, moment now);
  void apply(const expiry_entry& entry, moment now);
  void apply(const revocation_entry& entry, moment now);
  batch_number place_for(const claim_entry& entry, batch_number now) const;
  void take_over(claim earlier, lease_stamp id, moment now);
  void renew(claim renewed, lease_stamp by, moment now);
  void end(ended_claim ending, moment now);
  void call_next(const shared_text& lock, moment now);

  // Only these three change the claims, so they alone keep the indexes right.
  void put(claim added);
  void erase(lease_stamp id);
  void remember(const ended_claim& ending);

  std::size_t most_ended_;
  std::map<lease_stamp, claim> claims_;
  std::deque<ended_claim> ended_;
  batch_number forgotten_through_ = 0;

  std::map<shared_text, lock_index> locks_;
  std::map<revision_number, lease_stamp> by_fence_;
  std::set<std::pair<batch_number, lease_stamp>> by_change_;
  std::map<lease_stamp, ended_claim> ended_by_id_;
  std::map<std::uint64_t, lease_stamp> ended_by_request_;
  std::size_t bytes_ = 0;
};

} // namespace homonym
