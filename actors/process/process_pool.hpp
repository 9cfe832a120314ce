#pragma once

#include <deque>
#include <unordered_map>

#include <homonym/internal/actors/process/process_actor.hpp>
#include <homonym/internal/actors/process/process_port.hpp>

namespace homonym {

/// Where process actors run.
enum class placement : std::uint8_t {
  scheduler,     ///< On any thread. Each sends its router a `step_report`.
  router_thread, ///< Within `hand`, which spares two mailboxes. `collect` gives the effects.
};

/// The process actors of one router actor, by number.
class process_pool final : public process_port {
public:
  /// `on_failure` is told why a process actor has ended, within the router actor.
  process_pool(placement place, std::function<void(const std::string&)> on_failure)
      : place_(place), on_failure_(std::move(on_failure)) {}

  void spawn(caf::scheduled_actor& router, process_number process, algorithm_stack stack);

  void hand(process_number to, const message& arrived) override;
  void hand(process_number to, const process_signal& signal) override;
  std::size_t unanswered() const override { return in_mailboxes_ + uncollected_.size(); }

  /// Books the report that `router` is handling, and returns whose it is.
  process_number sender_of(const step_report& report, caf::scheduled_actor& router);

  /// Calls `take(process, effects)` for each step so far, and for those that this leads to.
  template <class Take>
  void collect(Take take) {
    for (; !uncollected_.empty(); uncollected_.pop_front())
      take(uncollected_.front().first, std::move(uncollected_.front().second));
  }

  void stop_all();

private:
  template <class Variant>
  void hand_typed(process_number to, const Variant& sent);

  placement place_;
  std::function<void(const std::string&)> on_failure_;
  std::vector<process_handle> handles_;
  std::unordered_map<caf::actor_id, process_number> numbers_;
  std::size_t in_mailboxes_ = 0;
  std::vector<effect> tray_;
  std::deque<std::pair<process_number, std::vector<effect>>> uncollected_;
};

} // namespace homonym
