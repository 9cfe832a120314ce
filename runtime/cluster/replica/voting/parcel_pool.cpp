#include <homonym/internal/runtime/cluster/replica/voting/parcel_pool.hpp>

namespace homonym {
namespace {

/// A link that is always busy must not keep a parcel from being asked for elsewhere.
constexpr duration longest_transfer = std::chrono::seconds{2};

} // namespace

void parcel_pool::put(shared_parcel added) {
  const auto id = added->id;
  const bool is_named = missing_.erase(id) > 0;
  if (!store_.head().may_take(id) && !is_named)
    return;
  const auto bytes = weight_of(*added);
  if (held_.try_emplace(id, held_parcel{std::move(added), bytes, is_named}).second)
    bytes_ += bytes;
  for (auto each = held_.begin(); bytes_ > most_bytes && each != held_.end();) {
    const bool stays = each->second.is_named || each->first.seat == seats_.own_seat();
    bytes_ -= stays ? 0 : each->second.bytes;
    each = stays ? std::next(each) : held_.erase(each);
  }
}

void parcel_pool::publish(shared_parcel made) {
  const auto bytes = encode_frame(*made);
  for (const auto& [peer, view] : seats_.peers())
    if (view.seat != 0 && around_.network->backlog(peer) < most_backlog)
      around_.network->send(peer, bytes);
  put(std::move(made));
}

void parcel_pool::serve(peer_id peer, const parcel_request& asked) {
  if (const auto found = held_.find(asked.id);
      found != held_.end() && around_.network->backlog(peer) < most_backlog)
    around_.network->send(peer, encode_frame(*found->second.packed));
}

std::vector<parcel_id> parcel_pool::ready() const {
  std::vector<parcel_id> ids;
  for (auto each = held_.begin(); each != held_.end() && each->first.born <= store_.open_batch();
       ++each)
    ids.push_back(each->first);
  return ids;
}

bool parcel_pool::secure(const value& batch, peer_id named_by) {
  bool has_all = true;
  for (const auto& id : parcels_in(batch)) {
    if (const auto found = held_.find(id); found != held_.end()) {
      found->second.is_named = true;
    } else {
      miss(id, named_by);
      has_all = false;
    }
  }
  return has_all;
}

void parcel_pool::miss(const parcel_id& id, peer_id named_by) {
  const auto [place, is_new] = missing_.try_emplace(id);
  auto& missing = place->second;
  if (std::ranges::count(missing.holders, named_by) == 0)
    missing.holders.push_back(named_by);
  if (!is_new)
    return;
  // Its maker sends a parcel before naming it, but another voter's message may have overtaken the
  // parcel.
  missing.due = missing.expected_since = around_.clock.now();
  for (const auto& [peer, view] : seats_.peers()) {
    if (view.seat == id.seat && peer != named_by) {
      missing.expected_from = peer;
      missing.due += peers_.patience() / 2;
    }
  }
}

std::vector<shared_parcel> parcel_pool::parcels_of(const value& batch) const {
  std::vector<shared_parcel> parcels;
  for (const auto& id : parcels_in(batch))
    parcels.push_back(held_.at(id).packed);
  return parcels;
}

duration parcel_pool::chase() {
  const auto now = around_.clock.now();
  auto next = never;
  for (auto& [id, missing] : missing_) {
    if (now < missing.due) {
      next = std::min(next, missing.due);
      continue;
    }
    missing.is_arriving = now - missing.expected_since < longest_transfer &&
                          missing.transfer.is_moving(*around_.network, missing.expected_from);
    missing.due = now + node_tick;
    std::erase_if(missing.holders, [this](peer_id peer) { return seats_.find(peer) == nullptr; });
    if (!missing.is_arriving && !missing.holders.empty()) {
      around_.note("parcel-fetched");
      missing.expected_from = missing.holders[missing.requests % missing.holders.size()];
      missing.expected_since = now;
      missing.due = now + std::min(longest_transfer,
                                   4 * peers_.patience() * (1 << std::min(missing.requests, 10U)));
      ++missing.requests;
      around_.network->send(missing.expected_from, encode_frame(parcel_request{id}));
    }
    next = std::min(next, missing.due);
  }
  return next;
}

bool parcel_pool::is_receiving() const {
  return std::ranges::any_of(missing_, [](const auto& each) { return each.second.is_arriving; });
}

void parcel_pool::batch_ended() {
  missing_.clear();
  for (auto each = held_.begin(); each != held_.end();) {
    each->second.is_named = false;
    const bool stays = store_.head().may_take(each->first);
    bytes_ -= stays ? 0 : each->second.bytes;
    each = stays ? std::next(each) : held_.erase(each);
  }
}

} // namespace homonym
