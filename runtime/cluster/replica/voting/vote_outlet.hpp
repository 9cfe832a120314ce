#pragma once

#include <homonym/internal/runtime/cluster/replica/members/seating.hpp>

namespace homonym {

/// Sends frames to the voters, in order. One that nobody is waiting for can be held back to share a
/// packet with the next, which spares every voter a wake-up.
class vote_outlet {
public:
  /// A peer with this much waiting for it is skipped. Its heartbeats will ask for what it lacks.
  static constexpr std::size_t most_backlog = std::size_t{2} << 20U;

  vote_outlet(const surroundings& around, const seating& seats) : around_(around), seats_(seats) {}

  void send(const vote_frame& leaving, duration may_wait = {}) {
    held_.push_back(encode_frame(leaving));
    due_ = std::min(due_, around_.clock.now() + may_wait);
    if (may_wait == duration{})
      flush();
  }

  void flush() {
    due_ = never;
    for (const auto& [peer, view] : seats_.peers())
      if (!held_.empty() && view.seat != 0 && around_.network->backlog(peer) < most_backlog)
        for (const auto& frame : held_)
          around_.network->send(peer, frame);
    held_.clear();
  }

  duration due() const { return due_; }

private:
  const surroundings& around_;
  const seating& seats_;
  std::vector<std::string> held_;
  duration due_ = never;
};

} // namespace homonym
