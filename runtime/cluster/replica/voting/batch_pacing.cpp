#include <homonym/internal/actors/consensus/fast_majority.hpp>
#include <homonym/internal/runtime/cluster/replica/voting/batch_pacing.hpp>

namespace homonym {
namespace {

constexpr std::size_t fewest_clients_worth_a_wait = 4;
constexpr duration time_to_ask_again{60}; // For each client, since a node serves them in turn.
constexpr duration longest_wait_of_renewals = std::chrono::milliseconds{5};
constexpr std::uint64_t batches_between_tries_at_unanimity = 64;
/// A collision costs a round. If a share p of the batches has two proposers, p(1-p)^64 of them
/// collide, which is below 0.6% for any p.
constexpr std::uint64_t wary_batches = 64;
/// The same limit as a time, for a quiet cluster. Each `patience` is at least two round trips.
constexpr int wary_patiences = 256;

} // namespace

duration batch_pacing::start_of_next_batch(std::size_t proposals) const {
  return proposals < expected_proposals_ ? linger_until_ : duration{};
}

/// Thousands of holders would otherwise keep the voters syncing without a pause.
duration batch_pacing::start_of_renewals(std::size_t leases) const {
  return last_ended_ +
         std::min<duration>(std::chrono::milliseconds{leases / 1000}, longest_wait_of_renewals);
}

duration batch_pacing::hold_on_phase_2() const {
  const bool all_can_vote =
      seats_.linked_voters() == seats_.size() && seats_.hindered_voters() == 0;
  const bool is_likely = all_can_vote && absent_.empty() && !around_.settings.assume_synchrony &&
                         batches_since_unanimous_ % batches_between_tries_at_unanimity == 0;
  return is_likely ? short_wait() : duration{};
}

/// With one proposer, every COORD will name the same parcel, so waiting for them only adds a
/// message delay.
bool batch_pacing::expects_one_proposer() const {
  return proposer_ != 0 && !around_.settings.assume_synchrony &&
         (wary_batches_ == 0 || around_.clock.now() >= wary_until_);
}

bool batch_pacing::cuts_wait_short(round_number round) {
  if (round > 1 || !expects_one_proposer())
    return waits_only_for_absent_seats(round);
  around_.note("lone-proposer");
  return has_hurried_ = true;
}

/// A seat is absent if its COORD missed the timer in an earlier batch, and it has not been heard
/// since.
bool batch_pacing::waits_only_for_absent_seats(round_number round) const {
  for (seat_number seat = 1; seat.get() <= seats_.size(); ++seat)
    if (entry_of(coords_, seat.get()) < round && !absent_.contains(seat))
      return false;
  return !absent_.empty();
}

void batch_pacing::heard_coord(seat_number seat, const msg::coord& opening) {
  auto& last = slot_of(coords_, seat.get());
  last = std::max(last, opening.round);
  absent_.erase(seat);
  for (const auto& id : parcels_in(opening.est)) {
    proposer_ = proposer_ == 0 ? id.seat : proposer_;
    if (id.seat == proposer_)
      continue;
    if (has_hurried_)
      around_.note("collision");
    wary_batches_ = wary_batches;
    wary_until_ = around_.clock.now() + wary_patiences * peers_.patience();
  }
}

void batch_pacing::leaders_changed(const h_omega_output& leaders) {
  absent_.clear();
  leaders_ = leaders.h_multiplicity;
}

void batch_pacing::passed(round_shortcut shortcut, round_number round) {
  is_unanimous_ = is_unanimous_ || shortcut == round_shortcut::unanimous;
  if (round > 1) {
    absent_.clear(); // Not waiting may be what made the estimates differ.
  } else if (shortcut == round_shortcut::stopped_waiting && !has_hurried_) {
    absent_.clear();
    for (seat_number seat = 1; seat.get() <= seats_.size(); ++seat)
      if (entry_of(coords_, seat.get()) == 0)
        absent_.insert(seat);
    if (seats_.size() - absent_.size() < seats_.majority())
      absent_.clear();
  }
}

void batch_pacing::ledger_moved() {
  coords_.clear();
  proposer_ = 0;
  has_hurried_ = false;
}

void batch_pacing::batch_ended(std::size_t proposals, std::size_t answered) {
  batches_since_unanimous_ = std::exchange(is_unanimous_, false) ? 0 : batches_since_unanimous_ + 1;
  wary_batches_ -= wary_batches_ > 0 ? 1 : 0;
  expected_proposals_ = answered >= fewest_clients_worth_a_wait ? proposals : 0;
  last_ended_ = around_.clock.now();
  linger_until_ = last_ended_ +
                  std::min(short_wait(), time_to_ask_again * static_cast<duration::rep>(answered));
}

} // namespace homonym
