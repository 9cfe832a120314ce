#pragma once

#include <functional>
#include <optional>

#include <homonym/internal/runtime/cluster/replica/ledger/batch.hpp>
#include <homonym/internal/runtime/cluster/replica/ledger/lease_table.hpp>

// The ledger is its rows, which never change, its leases, and a small head. Every node takes the
// same steps.
namespace homonym {

struct ledger_row {
  revision_number revision = 0;
  decision_key key;
  value decided;

  bool operator==(const ledger_row&) const = default;

  static void fields(auto& self, auto&& visit) { visit(self.revision, self.key, self.decided); }
};

/// How much of the ledger a node has. While it copies, its rows run ahead of its batch.
struct ledger_position {
  batch_number batch = 0;
  revision_number revision = 0;

  bool covers(const ledger_position& other) const {
    return batch >= other.batch && revision >= other.revision;
  }

  static void fields(auto& self, auto&& visit) { visit(self.batch, self.revision); }
};

struct taken_parcel {
  batch_number batch = 0;
  std::uint64_t nonce = 0;

  static void fields(auto& self, auto&& visit) { visit(self.batch, self.nonce); }
};

struct ledger_head {
  batch_number batch = 0;
  revision_number revision = 0;
  std::vector<taken_parcel> last_taken; ///< By seat.
  std::optional<inheritance> inheriting;
  std::optional<swap_entry> last_swap; ///< Without one, the voters are those of the roster.
  revision_number last_swap_revision = 0;
  bool needs_version_3 = false; ///< It has taken an entry that a node of version 2 cannot read.
  std::optional<resize_entry> last_resize; ///< Without one, the wanted size is the first.

  /// Whether it takes proposals. It is not before the cluster is founded, or while that inherits.
  bool is_open() const { return !inheriting; }

  std::uint64_t swaps() const { return last_swap ? last_swap->swaps_before + 1 : 0; }
  std::uint64_t resizes() const { return last_resize ? last_resize->resizes_before + 1 : 0; }

  /// Once a batch has taken a parcel, all that its seat had made by then are ignored. So no parcel
  /// is applied twice, and the head needs to remember only one for each seat.
  bool may_take(const parcel_id& id) const { return id.born > last_taken_of(id.seat).batch; }

  taken_parcel last_taken_of(seat_number seat) const {
    return seat >= 1 && seat.get() <= last_taken.size() ? last_taken[seat.get() - 1]
                                                        : taken_parcel{};
  }

  static void fields(auto& self, auto&& visit) {
    visit(self.batch, self.revision, self.last_taken, self.inheriting, self.last_swap,
          self.last_swap_revision, added(field_tags::needs_version_3, self.needs_version_3),
          added(field_tags::last_resize, self.last_resize));
  }
};

/// The rows, as a batch sees them.
class ledger_rows {
public:
  virtual ~ledger_rows() = default;

  /// Whether a row of at most that revision has the key.
  virtual bool has(const decision_key& key, revision_number through) = 0;
  virtual void add(ledger_row added) = 0;
};

/// Applies the next batch, whose parcels are in the order of their ids. It was decided among
/// `seats`.
void apply_batch(std::span<const shared_parcel> batch, std::size_t seats, ledger_head& head,
                 lease_table& leases, ledger_rows& rows);

/// Rows in order, with none missing since `after`. The last page of a copy has the head.
struct ledger_page {
  revision_number after = 0;
  std::vector<ledger_row> rows;
  std::optional<ledger_head> head;
  lease_changes leases; ///< Up to that head.

  static void fields(auto& self, auto&& visit) {
    visit(self.after, self.rows, self.head, self.leases);
  }
};

} // namespace homonym
