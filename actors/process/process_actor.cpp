#include <homonym/actors/process/process_actor.hpp>

namespace homonym {
namespace {

class process_actor final : public process_handle::base {
public:
  process_actor(caf::actor_config& config, algorithm_stack stack, router_handle router,
                reporting reports)
      : process_handle::base(config), stack_(std::move(stack)), router_(std::move(router)),
        reports_(reports) {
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
        [this](timer_expired timer) { report(stack_.expire_timer(timer.layer)); },
        [this](step_end event) { report(stack_.prompt_all(event)); },
        [this](const oracle_reading& read) { report(stack_.read_oracle(read.layer, read.output)); },
        [this](start event) { report(stack_.prompt_all(event)); },
        [this](const proposal& event) { report(stack_.prompt_all(event)); },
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
    if (!done.empty() || reports_ == reporting::every_step)
      send_from(*this, router_, step_report{std::move(done)});
  }

  algorithm_stack stack_;
  router_handle router_;
  reporting reports_;
};

} // namespace

process_handle spawn_process(caf::actor_system& system, algorithm_stack stack, router_handle router,
                             reporting reports) {
  return system.spawn<process_actor>(std::move(stack), std::move(router), reports);
}

} // namespace homonym
