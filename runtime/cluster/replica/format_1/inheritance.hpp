#pragma once

#include <functional>

#include <homonym/internal/runtime/cluster/replica/basics/numbers.hpp>

// Data format 1 had an instance of consensus for each key, and no log. docs/formats.md says how a
// ledger inherits from it.
namespace homonym {

/// What a voter held for a key: a decision, its last vote for a value in Phase 2, or its estimate.
struct legacy_entry {
  decision_key key;
  value held;
  round_number round = 0; ///< 0 for a decision, 1 for an estimate, and else 1 above the vote's.

  static void fields(auto& self, auto&& visit) { visit(self.key, self.held, self.round); }
};

/// The parcel's voter has handed over all its legacy entries.
struct legacy_end {
  static void fields(auto& /*self*/, auto&& /*visit*/) {}
};

/// The state of a ledger that is not open yet, because it first inherits what a majority of its
/// voters held in data format 1. Until then it takes no proposal, and no key counts as undecided.
struct inheritance {
  using decider = std::function<void(const decision_key&, const value&)>;

  std::vector<seat_number> complete; ///< The seats that have handed over everything.
  std::vector<legacy_entry> votes;   ///< For each key the one of the highest round, in key order.

  // The steps of the ledger. Each returns whether it is open now.
  bool take(const legacy_entry& entry, seat_number seat, std::size_t majority,
            const decider& decide);
  bool take(legacy_end entry, seat_number seat, std::size_t majority, const decider& decide);

  static void fields(auto& self, auto&& visit) { visit(self.complete, self.votes); }
};

/// What this node held in format 1, which is nothing in most nodes.
class legacy_store {
public:
  virtual ~legacy_store() = default;
  virtual std::uint64_t legacy_decisions() const = 0;
  virtual std::uint64_t legacy_votes() const = 0;
  virtual std::optional<value> find_legacy_decision(const decision_key& key) = 0;
  virtual std::optional<legacy_entry> legacy_at(std::uint64_t place) = 0; ///< From 1.
};

/// All that the replica knows of format 1. Once the ledger is open, it has nothing to give.
class legacy_holdings {
public:
  legacy_holdings(legacy_store& store, const std::optional<inheritance>& inheriting)
      : store_(store), inheriting_(inheriting) {}

  std::uint64_t decisions() const { return inheriting_ ? decisions_ : 0; }
  std::uint64_t votes() const { return inheriting_ ? votes_ : 0; }

  std::optional<value> find_decision(const decision_key& key) const {
    return inheriting_ ? store_.find_legacy_decision(key) : std::nullopt;
  }

  /// Whether the voter in that seat has yet to hand over some.
  bool are_owed_by(seat_number seat) const {
    return inheriting_ && std::ranges::count(inheriting_->complete, seat) == 0;
  }

  /// Offers the entries that the ledger has not taken yet, until `add` returns false because the
  /// parcel is full. Returns whether those were the last.
  bool pack(const std::function<bool(legacy_entry)>& add);

  /// The ledger has taken the last parcel.
  void packed_were_taken() { taken_ = packed_; }

private:
  legacy_store& store_;
  const std::optional<inheritance>& inheriting_;
  std::uint64_t decisions_ = store_.legacy_decisions();
  std::uint64_t votes_ = store_.legacy_votes();
  std::uint64_t taken_ = 0;
  std::uint64_t packed_ = 0;
};

} // namespace homonym
