#pragma once

#include <list>
#include <map>
#include <set>

#include <homonym/internal/runtime/cluster/replica/ledger/lease_entry.hpp>

namespace homonym {

/// Holds the requests of waiters while there is nothing to do for them, so that a step of the
/// ledger takes no longer with thousands of them. Each `wake` returns requests to the list of open
/// ones.
template <class Request>
class parked_requests {
public:
  /// What a request is woken by.
  struct alarm {
    lease_stamp claim = 0;
    std::uint64_t ticket = 0;
    duration time{};
  };

  explicit parked_requests(std::list<Request>& open) : open_(open) {}

  void park(Request sleeper, const alarm& set) {
    parked_.emplace_hint(parked_.end(), ++last_, std::pair{std::move(sleeper), set});
    by_claim_.emplace(set.claim, last_);
    by_ticket_.emplace(set.ticket, last_);
    by_time_.emplace(set.time, last_);
  }

  void wake_by_claim(lease_stamp claim) { wake(by_claim_, claim, claim); }
  void wake_by_ticket(std::uint64_t ticket) { wake(by_ticket_, ticket, ticket); }
  void wake_by_time(duration now) { wake(by_time_, duration::min(), now); }
  void wake_all() { wake_by_time(never); }

  duration next_time() const { return by_time_.empty() ? never : by_time_.begin()->first; }
  std::size_t size() const { return parked_.size(); }

private:
  template <class Key>
  using index = std::set<std::pair<Key, std::uint64_t>>;

  template <class Key>
  void wake(const index<Key>& by, Key least, Key most) {
    for (auto each = by.lower_bound({least, 0}); each != by.end() && each->first <= most;) {
      const auto number = each++->second;
      auto [sleeper, set] = std::move(parked_.extract(number).mapped());
      by_claim_.erase({set.claim, number});
      by_ticket_.erase({set.ticket, number});
      by_time_.erase({set.time, number});
      open_.push_back(std::move(sleeper));
    }
  }

  std::list<Request>& open_;
  std::map<std::uint64_t, std::pair<Request, alarm>> parked_;
  std::uint64_t last_ = 0;
  index<lease_stamp> by_claim_;
  index<std::uint64_t> by_ticket_;
  index<duration> by_time_;
};

} // namespace homonym
