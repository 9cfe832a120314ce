#include <homonym/internal/actors/process/process_actor.hpp>

namespace homonym {
namespace {

class process_actor final : public process_handle::base {
public:
  process_actor(caf::actor_config& config, algorithm_stack stack, router_handle router,
                std::vector<effect>* tray)
      : process_handle::base(config), as_booted_(stack), stack_(std::move(stack)),
        router_(std::move(router)), tray_(tray) {
    exit_on_surprise(*this);
  }

  const char* name() const override { return "homonym.process"; }

  // The router holds this actor too, and one side has to let go.
  void on_exit() override { router_ = nullptr; }

protected:
  behavior_type make_behavior() override {
    return typed_dispatch(std::type_identity<process_handle>{}, [this](auto&& mail) {
      this->report(this->step(std::forward<decltype(mail)>(mail)));
    });
  }

private:
  std::vector<effect> step(const message& heard) { return stack_.receive(heard); }
  std::vector<effect> step(const prompt& event) { return stack_.prompt_all(event); }
  std::vector<effect> step(timer_expired timer) { return stack_.expire_timer(timer.layer); }

  std::vector<effect> step(oracle_reading read) {
    return stack_.read_oracle(read.layer, std::move(read.output));
  }

  std::vector<effect> step(reboot) {
    stack_ = as_booted_;
    return {};
  }

  void report(std::vector<effect> done) {
    if (tray_ != nullptr) {
      *tray_ = std::move(done);
      return;
    }
    if (unsent_.effects.empty())
      unsent_.effects = std::move(done);
    else
      std::ranges::move(done, std::back_inserter(unsent_.effects));
    ++unsent_.answered;
    if (mailbox().empty())
      send_from(*this, router_, std::exchange(unsent_, {}));
  }

  algorithm_stack as_booted_;
  algorithm_stack stack_;
  step_report unsent_;
  router_handle router_; // Either this or the next is null.
  std::vector<effect>* tray_;
};

} // namespace

process_handle spawn_process(caf::actor_system& system, algorithm_stack stack,
                             router_handle router) {
  return system.spawn<process_actor>(std::move(stack), std::move(router), nullptr);
}

process_handle spawn_process(caf::actor_system& system, algorithm_stack stack,
                             std::vector<effect>& tray) {
  return spawn_dormant<process_actor>(system, std::move(stack), router_handle{}, &tray);
}

} // namespace homonym
