#include <utility>

#include <fmt/format.h>

#include <homonym/internal/runtime/base/durations.hpp>
#include <homonym/internal/runtime/base/errors.hpp>
#include <homonym/internal/runtime/cluster/replica/detection/step_watch.hpp>

namespace homonym {

step_watch::step_watch(duration first_step, duration length, duration now)
    : first_step_(first_step), length_(length) {
  if (now > first_step)
    broken("the first step began before this node knew of it");
}

std::vector<message> step_watch::begin_step(duration now) {
  if (const auto late = now - next_boundary(); late > length_ / 2)
    broken(fmt::format("this node began a step {} late", rounded_duration(late)));
  ++step_;
  return std::exchange(early_, {});
}

bool step_watch::admit(seat_number from, const numbered_message& arrived) {
  if (arrived.number < step_)
    broken("an IDENT came after its step had ended");
  if (arrived.number > step_ + 1)
    broken("a peer's clock is more than a step ahead");
  if (arrived.number != ++slot_of(last_heard_, from.get()))
    broken("a live peer was not heard in an earlier step");
  if (arrived.number > step_)
    early_.push_back(arrived.body);
  return arrived.number == step_;
}

void step_watch::broken(std::string_view how) const {
  throw environment_error{fmt::format("stopping, because --assume-synchrony {} does not hold: {}",
                                      exact_duration(length_), how)};
}

} // namespace homonym
