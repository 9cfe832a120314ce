#include <homonym/internal/actors/process/process_actor.hpp>

namespace homonym {
namespace {

class process_actor final : public pinnable<process_handle::base> {
public:
  process_actor(caf::actor_config& config, algorithm_stack stack, router_handle router,
                reporting reports, caf::execution_unit* io_thread)
      : pinnable(config, io_thread), as_booted_(stack), stack_(std::move(stack)),
        router_(std::move(router)), reports_(reports) {
    exit_on_surprise(*this);
  }

  const char* name() const override { return "homonym.process"; }

  // The router holds this actor too, and one side has to let go.
  void on_exit() override { router_ = nullptr; }

protected:
  behavior_type make_behavior() override {
    return {
        receiver<msg::polling>(),
        receiver<msg::p_reply>(),
        receiver<msg::coord>(),
        receiver<msg::ph0>(),
        receiver<msg::ph1>(),
        receiver<msg::ph2>(),
        receiver<msg::decide>(),
        receiver<msg::ident>(),
        receiver<msg::alive>(),
        receiver<msg::labels>(),
        receiver<msg::custom>(),
        receiver<msg::custom_vote>(),
        [this](timer_expired timer) { report(stack_.expire_timer(timer.layer)); },
        [this](step_end event) { report(stack_.prompt_all(event)); },
        [this](const oracle_reading& read) { report(stack_.read_oracle(read.layer, read.output)); },
        [this](start event) { report(stack_.prompt_all(event)); },
        [this](proposal& event) { report(stack_.prompt_all(std::move(event))); },
        [this](resumption& event) { report(stack_.prompt_all(std::move(event))); },
        [this](dismissal& event) { report(stack_.prompt_all(std::move(event))); },
        [this](reboot) {
          stack_ = as_booted_;
          report({});
        },
    };
  }

private:
  template <class Message>
  struct message_handler {
    process_actor* self;

    void operator()(Message& heard) const { self->report(self->stack_.receive(std::move(heard))); }
  };

  template <class Message>
  message_handler<Message> receiver() {
    return {this};
  }

  void report(std::vector<effect> done) {
    if (unsent_.effects.empty())
      unsent_.effects = std::move(done);
    else
      std::ranges::move(done, std::back_inserter(unsent_.effects));
    ++unsent_.answered;
    if (reports_ == reporting::effects_only ? !unsent_.effects.empty() : has_no_mail(*this))
      send_from(*this, router_, std::exchange(unsent_, {}));
  }

  algorithm_stack as_booted_;
  algorithm_stack stack_;
  step_report unsent_;
  router_handle router_;
  reporting reports_;
};

} // namespace

process_handle spawn_process(caf::actor_system& system, algorithm_stack stack, router_handle router,
                             reporting reports, caf::execution_unit* io_thread) {
  return system.spawn<process_actor>(std::move(stack), std::move(router), reports, io_thread);
}

} // namespace homonym
