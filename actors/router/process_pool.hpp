#pragma once

#include <unordered_map>

#include <homonym/internal/actors/process/process_actor.hpp>
#include <homonym/internal/actors/router/router_ports.hpp>

namespace homonym {

/// The process actors of one router actor, by number.
class process_pool final : public process_port {
public:
  /// `router` monitors the new actor.
  void spawn(caf::scheduled_actor& router, process_number process, algorithm_stack stack,
             reporting reports, caf::execution_unit* io_thread = nullptr);

  void hand(process_number to, const message& arrived) override;
  void hand(process_number to, const process_signal& signal) override;
  std::size_t unanswered() const override { return unanswered_; }

  /// Books the report that `router` is handling, and returns whose it is.
  process_number sender_of(const step_report& report, caf::scheduled_actor& router);

  void stop_all();

private:
  template <class Variant>
  void hand_typed(process_number to, const Variant& sent);

  std::vector<process_handle> handles_;
  std::unordered_map<caf::actor_id, process_number> numbers_;
  std::size_t unanswered_ = 0;
};

} // namespace homonym
