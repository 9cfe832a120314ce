#include <homonym/internal/runtime/cluster/replica/following/catch_up.hpp>

namespace homonym {
namespace {

constexpr duration longest_wait_for_a_page = std::chrono::seconds{3};

/// The pause between pages while no client of this node is waiting.
constexpr duration leisure = std::chrono::milliseconds{20};

} // namespace

void catch_up::heard(peer_id peer, const ledger_page& page) {
  auto last = page.after;
  for (const auto& row : page.rows) {
    require_within_limits(row.key, row.decided);
    if (std::exchange(last, row.revision) >= row.revision)
      throw wire_error{"it sent rows out of order"};
  }
  for (const auto& each : page.leases.claims)
    require_within_limits(each.terms);
  if (page.head && page.head->last_swap)
    require_within_limits(*page.head->last_swap);
  if (page.head && page.head->last_resize)
    require_within_limits(*page.head->last_resize);
  if (page.head && page.head->batch > store_.head().batch &&
      (page.head->revision < store_.head().revision ||
       (!page.head->last_swap && store_.head().last_swap)))
    throw wire_error{"it sent a ledger that goes backwards"};
  std::set<decision_key> keys;
  for (const auto& row : page.rows)
    if (row.revision > store_.last_row() &&
        (!keys.insert(row.key).second || store_.has_unsaved_row(row.key)))
      throw wire_error{"it sent a second row for a key"};
  if (peer == source_) {
    has_asked_ = false;
    failures_ = 0;
    give_up_at_ = never;
    last_page_at_ = around_.clock.now();
    is_far_behind_ = !page.head;
  }
  if (seats_.own_seat() != 0)
    around_.note("voter-copies");
}

void catch_up::path_changed(peer_id peer) {
  has_asked_ = has_asked_ && peer != source_;
}

duration catch_up::work(bool is_awaited) {
  if (store_.is_full())
    return never;
  const bool is_behind = peers_.next_that_has(store_.open_batch(), 0).has_value();
  const bool source_is_ahead = peers_.position_of(source_).batch >= store_.open_batch();
  is_far_behind_ = is_far_behind_ && is_behind;
  if (!is_behind || !std::exchange(stuck_at_, store_.position()).covers(store_.position()))
    give_up_at_ = never;
  if (is_far_behind_ && source_is_ahead) {
    if (!has_asked_)
      ask(source_);
  } else if (const auto upstream = seats_.own_seat() == 0 ? peers_.upstream() : std::nullopt;
             upstream && (!has_asked_ || (source_ != upstream && !source_is_ahead))) {
    if (is_awaited || around_.clock.now() >= last_page_at_ + leisure)
      ask(*upstream);
    else
      return last_page_at_ + leisure;
  }
  return is_behind ? recover() : never;
}

/// Asks another peer for a page if this node has been behind for too long without progress.
duration catch_up::recover() {
  const auto now = around_.clock.now();
  const auto wait = [this] {
    // Reading a page from the disk takes longer than a DECIDE takes to arrive.
    const auto first = is_far_behind_ || failures_ > 0 ? duration{node_tick} : duration{};
    return std::min(longest_wait_for_a_page,
                    (first + peers_.patience()) * (1 << std::min(failures_, 4U)));
  };
  if (give_up_at_ == never)
    give_up_at_ = now + wait();
  if (now < give_up_at_)
    return give_up_at_;
  // A page or parcel that is still arriving gets more time, but not for ever: a busy link looks the
  // same.
  if (has_asked_ ? now < asked_at_ + longest_wait_for_a_page &&
                       transfer_.is_moving(*around_.network, source_)
                 : pool_.is_receiving())
    return give_up_at_ = now + node_tick;
  if (has_asked_ && source_ == peers_.upstream())
    peers_.distrust_upstream();
  ask(peers_.next_that_has(store_.open_batch(), source_).value());
  ++failures_;
  return give_up_at_ = now + wait();
}

void catch_up::ask(peer_id peer) {
  source_ = peer;
  has_asked_ = true;
  asked_at_ = around_.clock.now();
  around_.network->send(peer, encode_frame(page_request{store_.position()}));
}

} // namespace homonym
