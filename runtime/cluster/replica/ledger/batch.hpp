#pragma once

#include <memory>
#include <span>
#include <variant>
#include <vector>

#include <homonym/internal/runtime/cluster/replica/format_1/inheritance.hpp>
#include <homonym/internal/runtime/cluster/replica/ledger/lease_entry.hpp>

// What the voters agree on. Each packs its requests in a parcel, which crosses a link once. The
// value of consensus only names the parcels of a batch.
namespace homonym {

struct proposal_entry {
  decision_key key;
  value proposed;

  static void fields(auto& self, auto&& visit) { visit(self.key, self.proposed); }
};

/// Changes one seat, from the next batch on. It gives the seat to another node, and adds the seat
/// if that is the one after the last. Or it removes the seat, whose number then passes to the last
/// voter.
struct swap_entry {
  std::uint64_t swaps_before = 0;  ///< If the ledger has had another number, this swap is ignored.
  std::vector<voter_token> voters; ///< The whole list after the swap.
  seat_number seat = 0;
  identifier id; ///< Of the newcomer, for people.
  bool is_removal = false;

  /// Whether it changes just one of that many seats.
  bool fits(std::size_t seats) const {
    return is_removal ? seat.get() <= seats && voters.size() == seats - 1
                      : seat.get() <= seats + 1 &&
                            voters.size() == std::max<std::size_t>(seats, seat.get());
  }

  static void fields(auto& self, auto&& visit) {
    visit(self.swaps_before, self.voters, self.seat, self.id,
          added(field_tags::is_removal, self.is_removal));
  }
};

/// Sets the wanted size, which swaps then bring about one seat at a time.
struct resize_entry {
  std::uint64_t resizes_before = 0; ///< As in a swap, so that a late repeat undoes no later resize.
  std::uint64_t size = 0;
  std::uint64_t nonce = 0; ///< By this, the node that was asked knows its own entry.

  bool operator==(const resize_entry&) const = default;
  static void fields(auto& self, auto&& visit) {
    visit(self.resizes_before, self.size, self.nonce);
  }
};

using log_entry =
    std::variant<proposal_entry, legacy_entry, legacy_end, swap_entry, lease_entry, resize_entry>;

struct parcel_id {
  batch_number born = 0; ///< The first batch that may take it.
  seat_number seat = 0;
  std::uint64_t nonce = 0; ///< A voter that restarts may make another for the same batch.

  auto operator<=>(const parcel_id&) const = default;

  static void fields(auto& self, auto&& visit) { visit(self.born, self.seat, self.nonce); }
};

struct log_parcel {
  parcel_id id;
  std::vector<log_entry> entries;

  static void fields(auto& self, auto&& visit) { visit(self.id, self.entries); }
};

using shared_parcel = std::shared_ptr<const log_parcel>;

/// A batch takes the oldest, if there are more.
inline constexpr std::size_t most_parcels_in_a_batch = 256;

/// `ids` are in order.
value batch_of(std::span<const parcel_id> ids);

/// Throws a `wire_error` unless `batch` is what `batch_of` gives.
std::vector<parcel_id> parcels_in(const value& batch);

/// The estimate or the decision in a message of consensus. Null for ⊥.
const value* batch_in(const message& sent);

value union_of_batches(const value& one, const value& other);

/// What a key and its value count for in every limit of bytes.
inline std::size_t weight_of(const decision_key& key, const value& held) {
  return key.text.size() + held.text.size() + 16;
}

std::size_t weight_of(const claim_terms& terms);
std::size_t weight_of(const log_entry& entry);
std::size_t weight_of(const log_parcel& packed);

// Each throws a `wire_error` for anything beyond the limits.
void require_within_limits(const decision_key& key, const value& held);
void require_within_limits(const claim_terms& terms);
void require_within_limits(const log_entry& entry);
void require_within_limits(const log_parcel& packed);

} // namespace homonym
