#include <homonym/internal/actors/consensus/fast_majority.hpp>
#include <homonym/internal/runtime/cluster/replica/members/peer_progress.hpp>

namespace homonym {
namespace {

/// The first key after `last`, in a ring, whose element passes the test.
template <class Map, class Test>
std::optional<peer_id> next_in_ring(const Map& peers, peer_id last, Test passes) {
  std::optional<peer_id> first;
  for (const auto& [peer, known] : peers) {
    if (!passes(known))
      continue;
    if (peer > last)
      return peer;
    first = first.value_or(peer);
  }
  return first;
}

} // namespace

void peer_progress::reached(peer_id peer, ledger_position at) {
  auto& known = peers_[peer].at;
  known = {std::max(known.batch, at.batch), std::max(known.revision, at.revision)};
}

void peer_progress::heard(peer_id peer, const heartbeat& beat) {
  reached(peer, beat.at);
  if (!has_heard_a_voter())
    frontiers_.fill(std::max(frontiers_[0], beat.at.batch));
  auto& known = peers_[peer];
  const auto now = around_.clock.now();
  known.ticks_since_heartbeat = 0;
  known.swaps = beat.swaps;
  known.synced = around_.network->version_of(peer) == oldest_version ? beat.at.batch : beat.synced;
  known.failed_seats = beat.failed_seats;
  known.clock_ahead_by = beat.sent_at - now;
  if (!beat.echo)
    return;
  // A heartbeat that was held up says little about the next, so the estimate rises only in steps.
  const auto sample = std::max(duration{}, now - *beat.echo);
  known.round_trip = known.round_trip == never
                         ? sample
                         : std::min(sample, known.round_trip * 3 / 2 + duration{200});
}

heartbeat peer_progress::stamped(peer_id peer, heartbeat beat) {
  beat.sent_at = around_.clock.now();
  if (around_.network->version_of(peer) == oldest_version) {
    beat.synced = 0;
    beat.waiters.reset();
  }
  if (const auto ahead_by = peers_[peer].clock_ahead_by)
    beat.echo = beat.sent_at + *ahead_by;
  return beat;
}

bool peer_progress::is_responsive(peer_id peer) const {
  const auto found = peers_.find(peer);
  const auto* view = seats_.find(peer);
  if (found == peers_.end() || view == nullptr)
    return false;
  const auto interval =
      view->said.seated || seats_.own().seated ? 1 : ticks_between_rare_heartbeats;
  return found->second.ticks_since_heartbeat <= interval + 1;
}

bool peer_progress::hears_a_majority() const {
  const auto others = std::ranges::count_if(peers_, [this](const auto& each) {
    return is_responsive(each.first) && seats_.find(each.first)->seat != 0;
  });
  return static_cast<std::size_t>(others) + (seats_.own_seat() != 0 ? 1 : 0) >= seats_.majority();
}

bool peer_progress::majority_finds_failed(seat_number seat, std::uint64_t swaps) const {
  const auto others = std::ranges::count_if(peers_, [&](const auto& each) {
    const auto& [peer, known] = each;
    return is_responsive(peer) && seats_.find(peer)->seat != 0 && known.swaps == swaps &&
           std::ranges::count(known.failed_seats, seat) > 0;
  });
  return static_cast<std::size_t>(others) + 1 >= seats_.majority();
}

bool peer_progress::has_heard_a_voter() const {
  return std::ranges::any_of(peers_, [this](const auto& each) {
    const auto* view = seats_.find(each.first);
    return each.second.clock_ahead_by && view != nullptr &&
           seats_.seat_of(view->said.paxos.token) != 0;
  });
}

ledger_position peer_progress::position_of(peer_id peer) const {
  const auto found = peers_.find(peer);
  return found != peers_.end() ? found->second.at : ledger_position{};
}

bool peer_progress::has_synced(peer_id peer, batch_number batch) const {
  const auto found = peers_.find(peer);
  return found != peers_.end() && found->second.synced >= batch;
}

std::optional<peer_id> peer_progress::next_that_has(batch_number batch, peer_id last) const {
  return next_in_ring(peers_, last, [batch](const auto& known) { return known.at.batch >= batch; });
}

duration peer_progress::least_patience() const {
  return fast_majority::patience_for(around_.settings.period);
}

void peer_progress::tick() {
  std::erase_if(peers_, [this](const auto& each) { return seats_.find(each.first) == nullptr; });
  frontiers_ = {0, frontiers_[0]};
  for (auto& [peer, known] : peers_) {
    ++known.ticks_since_heartbeat;
    frontiers_[0] = std::max(frontiers_[0], known.at.batch);
  }
  std::vector<duration> trips;
  if (seats_.own_seat() != 0)
    trips.emplace_back();
  for (const auto& [peer, known] : peers_)
    if (const auto* view = seats_.find(peer);
        view != nullptr && view->seat != 0 && known.round_trip != never)
      trips.push_back(known.round_trip);
  std::ranges::sort(trips);
  trips.resize(std::min(trips.size(), seats_.majority()));
  const duration longest_trip = std::chrono::seconds{1};
  patience_ =
      least_patience() + 2 * (trips.empty() ? duration{} : std::min(trips.back(), longest_trip));
}

std::optional<peer_id> peer_progress::upstream() {
  const auto is_able = [](const peer_view& view) { return view.seat != 0 && view.said.can_lead; };
  const auto* present = seats_.find(upstream_);
  if (!std::exchange(distrusts_upstream_, false) && present != nullptr && is_able(*present))
    return upstream_;
  // Each node begins elsewhere in the ring, which spreads them over the voters.
  const auto next =
      next_in_ring(seats_.peers(), upstream_ != 0 ? upstream_ : around_.network->self(), is_able);
  upstream_ = next.value_or(0);
  return next;
}

} // namespace homonym
