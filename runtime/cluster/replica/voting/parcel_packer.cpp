#include <homonym/internal/runtime/cluster/replica/voting/parcel_packer.hpp>

namespace homonym {
namespace {

/// Shared among the seats, so that a batch stays small however many there are.
constexpr std::size_t bytes_for_all_seats = std::size_t{4} << 20U;

} // namespace

bool parcel_packer::is_ready() const {
  if (out_)
    return false;
  return store_.head().is_open() ? proposals_.size() > 0 || swaps_wanted_.wanted_swap()
                                 : store_.legacy().are_owed_by(seats_.own_seat());
}

std::size_t parcel_packer::most_bytes() const {
  return std::min(around_.settings.sizes.parcel_bytes, bytes_for_all_seats / seats_.size());
}

shared_parcel parcel_packer::pack() {
  out_ = {store_.open_batch(), seats_.own_seat(), around_.chance.token()};
  log_parcel made{*out_};
  if (!store_.head().is_open())
    pack_legacy(made.entries);
  else
    pack_proposals(made.entries);
  if (auto swap = swaps_wanted_.wanted_swap()) {
    around_.note("swap-proposed");
    made.entries.emplace_back(std::move(*swap));
  }
  return std::make_shared<log_parcel>(std::move(made));
}

void parcel_packer::pack_proposals(std::vector<log_entry>& entries) {
  std::size_t bytes = 0;
  entries.reserve(proposals_.size());
  for (const auto& [place, entry] : proposals_.entries()) {
    entries.push_back(entry);
    packed_through_ = place;
    if ((bytes += weight_of(entry)) >= most_bytes())
      return;
  }
}

void parcel_packer::pack_legacy(std::vector<log_entry>& entries) {
  std::size_t bytes = 0;
  const bool were_the_last = store_.legacy().pack([&](legacy_entry entry) {
    // A row that runs ahead of the head may not be there yet when this parcel is applied.
    if (const auto row = store_.find(entry.key); !row || row->revision > store_.head().revision)
      bytes += weight_of(entries.emplace_back(std::move(entry)));
    return bytes < most_bytes();
  });
  if (were_the_last)
    entries.emplace_back(legacy_end{});
}

void parcel_packer::ledger_moved() {
  if (!out_)
    return;
  if (store_.head().may_take(*out_))
    return check(invariant::one_node_a_seat, out_->seat == seats_.given_seat(),
                 "no parcel outlasts its maker's hold on a seat");
  // One that this seat made before a restart may have been taken in its place.
  if (store_.head().last_taken_of(out_->seat).nonce == out_->nonce) {
    store_.legacy().packed_were_taken();
    proposals_.remove_others(packed_through_);
  } else {
    around_.note("parcel-voided");
  }
  out_.reset();
}

void parcel_packer::lost_seat() {
  out_.reset();
  // A request that is still open queues or forwards its entry again.
  proposals_.remove_others();
}

} // namespace homonym
