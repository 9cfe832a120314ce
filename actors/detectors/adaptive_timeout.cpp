#include <algorithm>
#include <utility>

#include <homonym/internal/actors/detectors/adaptive_timeout.hpp>

namespace homonym {

duration adaptive_timeout::open_round() {
  waits_in_full_ = true;
  all_early_ = true;
  if (!shrinks_ || length_ == least_)
    return length_;
  // Replies that fit in a quarter leave a margin of two after a halving.
  const auto early_part = length_ / 4;
  rest_of_wait_ = length_ - early_part;
  return early_part;
}

std::optional<duration> adaptive_timeout::pass_checkpoint() {
  return std::exchange(rest_of_wait_, std::nullopt);
}

bool adaptive_timeout::hear(const msg::p_reply& reply, round_number current) {
  const bool in_last_part = length_ > least_ && !rest_of_wait_ && reply.covers(current);
  if (in_last_part || (reply.first <= reply.last && reply.last < current))
    all_early_ = false;
  if (!covers_closed_round(reply) || length_ >= longest)
    return false;
  // A homonym's poll can make replies look earlier than they are, so a halving may be a mistake.
  if (std::exchange(on_probation_, false))
    patience_ *= 4;
  change_to(length_ * 2);
  return true;
}

bool adaptive_timeout::close_round(round_number round, bool answered) {
  if (waits_in_full_)
    closed_.push_back(round);
  if (closed_.size() > remembered_rounds) {
    forgotten_ = {forgotten_ ? forgotten_->first : closed_.front(), closed_.front()};
    closed_.pop_front();
  }
  // Silence may mean that the replies are slower still.
  early_rounds_ = answered && all_early_ && waits_in_full_ ? early_rounds_ + 1 : 0;
  if (!shrinks_ || early_rounds_ < patience_)
    return false;
  on_probation_ = length_ > least_;
  if (!on_probation_) {
    patience_ = least_patience;
    return false;
  }
  change_to(length_ / 2);
  return true;
}

bool adaptive_timeout::covers_closed_round(const msg::p_reply& reply) const {
  if (reply.first > reply.last || closed_.empty() || reply.first > closed_.back())
    return false;
  // A reply from that long ago is late whichever of those rounds were skipped.
  if (forgotten_ && reply.first <= forgotten_->second && reply.last >= forgotten_->first)
    return true;
  return *std::ranges::lower_bound(closed_, reply.first) <= reply.last;
}

void adaptive_timeout::change_to(duration length) {
  length_ = length;
  closed_.clear();
  forgotten_.reset();
  waits_in_full_ = false;
  early_rounds_ = 0;
}

} // namespace homonym
