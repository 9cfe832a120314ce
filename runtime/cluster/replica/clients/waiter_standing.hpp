#pragma once

#include <algorithm>

#include <homonym/internal/runtime/cluster/replica/clients/lease_timers.hpp>

namespace homonym {

/// What this node has learnt from the claims of its waiters that the voters let expire.
class waiter_standing {
public:
  /// What it asks the voters to allow, from a call until its answer is decided.
  duration time_to_answer() const { return time_to_answer_; }

  /// Some voter may not get this node's heartbeats, but every voter follows the log.
  bool must_renew_in_log(duration now) const { return now < renews_until_; }

  void claim_expired(duration now) {
    renews_until_ = now + std::chrono::minutes{1};
    if (now < next_rise_)
      return; // Many claims may expire for one cause.
    time_to_answer_ = std::min(2 * time_to_answer_, waiter_terms::longest_time_to_answer);
    next_rise_ = now + waiter_terms::usual_time_to_answer;
  }

  /// Only a grant shortens the time again, so a waiter gets its turn however rarely it is called.
  void call_answered(duration took) {
    if (took < time_to_answer_ / 4)
      time_to_answer_ = std::max(time_to_answer_ / 2, waiter_terms::usual_time_to_answer);
  }

private:
  duration time_to_answer_ = waiter_terms::usual_time_to_answer;
  duration next_rise_{};
  duration renews_until_{};
};

} // namespace homonym
