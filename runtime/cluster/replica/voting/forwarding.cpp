#include <homonym/internal/runtime/cluster/replica/voting/forwarding.hpp>

namespace homonym {

void forwarding::path_changed(peer_id peer) {
  if (peer == forwarded_to_)
    forwarded_through_ = 0;
}

/// Enough for the voters to lose one of theirs meanwhile, and for a link of 1 Mbit/s.
duration forwarding::time_allowed(std::size_t bytes) const {
  const auto first = 2 * peers_.patience() + 2 * usual_wait_ + duration{8 * bytes};
  return std::min<duration>(std::chrono::seconds{5}, first * (1 << std::min(failures_, 10U)));
}

duration forwarding::work() {
  const auto& entries = proposals_.entries();
  const auto now = around_.clock.now();
  const auto oldest = entries.empty() ? 0 : entries.begin()->first;
  if (const auto before = std::exchange(oldest_, oldest); before != oldest) {
    if (before != 0)
      usual_wait_ = std::min(now - waiting_since_, 2 * usual_wait_ + peers_.patience());
    waiting_since_ = now;
    failures_ = 0;
  }
  std::size_t bytes_out = 0;
  auto next = entries.begin();
  for (; next != entries.end() && next->first <= forwarded_through_; ++next)
    bytes_out += weight_of(next->second);
  const bool is_overdue = bytes_out > 0 && now >= waiting_since_ + time_allowed(bytes_out);
  if (is_overdue) {
    ++failures_;
    peers_.distrust_upstream();
  }
  const auto upstream = entries.empty() ? std::nullopt : peers_.upstream();
  if (!upstream)
    return never;
  if (std::exchange(forwarded_to_, *upstream) != upstream || is_overdue || bytes_out == 0) {
    forwarded_through_ = bytes_out = 0;
    next = entries.begin();
    waiting_since_ = now;
  }
  forwarded_entries leaving;
  const bool has_room = around_.network->backlog(*upstream) < most_bytes_out;
  for (; has_room && next != entries.end() && bytes_out < most_bytes_out; ++next) {
    leaving.entries.push_back(next->second);
    bytes_out += weight_of(next->second);
    forwarded_through_ = next->first;
  }
  if (!leaving.entries.empty())
    around_.network->send(*upstream, encode_frame(leaving));
  return waiting_since_ + time_allowed(bytes_out);
}

} // namespace homonym
