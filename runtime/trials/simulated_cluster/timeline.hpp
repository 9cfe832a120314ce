#pragma once

#include <algorithm>
#include <functional>
#include <vector>

#include <homonym/internal/messages/units.hpp>

namespace homonym {

/// True time in a simulated cluster, and what is to happen in it. The order is total.
class timeline {
public:
  duration now() const { return now_; }

  void at(duration moment, std::function<void()> action) {
    waiting_.push_back({std::max(moment, now_), ++scheduled_, std::move(action)});
    std::ranges::push_heap(waiting_, is_later);
  }

  void after(duration wait, std::function<void()> action) { at(now_ + wait, std::move(action)); }

  void run_until(duration moment) {
    while (!waiting_.empty() && waiting_.front().moment <= moment) {
      std::ranges::pop_heap(waiting_, is_later);
      const auto next = std::move(waiting_.back());
      waiting_.pop_back();
      now_ = next.moment;
      next.action();
    }
    now_ = moment;
  }

private:
  struct entry {
    duration moment;
    std::uint64_t serial;
    std::function<void()> action;
  };

  static constexpr auto is_later = [](const entry& one, const entry& other) {
    return one.moment != other.moment ? one.moment > other.moment : one.serial > other.serial;
  };

  duration now_{};
  std::uint64_t scheduled_ = 0;
  std::vector<entry> waiting_;
};

} // namespace homonym
