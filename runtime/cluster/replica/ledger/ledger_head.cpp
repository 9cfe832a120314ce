#include <algorithm>

#include <homonym/internal/runtime/cluster/replica/ledger/ledger_head.hpp>

namespace homonym {
namespace {

class batch_application {
public:
  batch_application(std::size_t seats, ledger_head& head, lease_table& leases, ledger_rows& rows)
      : seats_(seats), head_(head), leases_(leases), rows_(rows) {}

  void apply(const log_parcel& packed) {
    if (!head_.may_take(packed.id))
      return;
    slot_of(head_.last_taken, packed.id.seat.get()) = {head_.batch, packed.id.nonce};
    for (const auto& entry : packed.entries)
      std::visit([&](const auto& each) { this->apply(each, packed.id.seat); }, entry);
  }

private:
  void apply(const proposal_entry& entry, seat_number /*seat*/) {
    if (head_.is_open())
      decide(entry.key, entry.proposed);
  }

  /// For the entries of format 1.
  void apply(const auto& entry, seat_number seat) {
    if (!head_.is_open() &&
        head_.inheriting->take(entry, seat, majority_of(seats_),
                               [this](const auto& key, const auto& held) { decide(key, held); }))
      head_.inheriting.reset();
  }

  /// A swap names the number of swaps before it, so one that was proposed against older voters is
  /// ignored. That also leaves at most one swap in a batch.
  void apply(const swap_entry& entry, seat_number /*seat*/) {
    if (!head_.is_open() || entry.swaps_before != head_.swaps() || !entry.fits(seats_))
      return;
    head_.last_swap = entry;
    head_.last_swap_revision = ++head_.revision;
    head_.needs_version_3 |= entry.voters.size() != seats_;
    void_parcels_of(entry.seat);
    if (entry.is_removal)
      void_parcels_of(seat_number{seats_});
  }

  /// The seat's next holder inherits none of them. The head remembers that even of a seat that is
  /// gone, since its number may be used again.
  void void_parcels_of(seat_number seat) {
    if (auto& taken = slot_of(head_.last_taken, seat.get()); taken.batch != head_.batch)
      taken = {head_.batch};
  }

  void apply(const resize_entry& entry, seat_number /*seat*/) {
    if (!head_.is_open() || entry.resizes_before != head_.resizes())
      return;
    head_.needs_version_3 = true;
    head_.last_resize = entry;
  }

  void apply(const lease_entry& entry, seat_number /*seat*/) {
    head_.needs_version_3 |= needs_version_3(entry);
    leases_.apply(entry, head_.batch, head_.revision);
  }

  void decide(const decision_key& key, const value& decided) {
    if (!rows_.has(key, head_.revision))
      rows_.add({++head_.revision, key, decided});
  }

  std::size_t seats_;
  ledger_head& head_;
  lease_table& leases_;
  ledger_rows& rows_;
};

} // namespace

void apply_batch(std::span<const shared_parcel> batch, std::size_t seats, ledger_head& head,
                 lease_table& leases, ledger_rows& rows) {
  ++head.batch;
  batch_application application{seats, head, leases, rows};
  for (const auto& packed : batch)
    application.apply(*packed);
}

} // namespace homonym
