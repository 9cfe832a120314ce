#include <chrono>
#include <future>
#include <stdexcept>
#include <unordered_map>

#include <homonym/actors/process/process_actor.hpp>
#include <homonym/actors/router/router_actor.hpp>

namespace homonym {
namespace {

using paced_router_handle = actor_accepting<step_report, wake_up>;

enum class pacing : std::uint8_t { by_caller, by_clock };

class router_actor final : public paced_router_handle::base, private process_port {
public:
  router_actor(caf::actor_config& config, const world* plan, supervisor* watcher, pacing pace,
               std::promise<event>* result)
      : paced_router_handle::base(config), plan_(*plan), router_(*plan, *this, *watcher),
        pace_(pace), result_(result) {
    exit_on_surprise(*this);
    set_down_handler([this](const caf::down_msg& down) {
      fail("a process actor failed: " + describe_exit(system(), down.reason));
    });
  }

  const char* name() const override { return "homonym.router"; }

  /// For the caller that paces this actor. Returns whether the run goes on.
  bool dispatch_next() {
    if (result_ != nullptr)
      guarded([this] { router_.dispatch_next(); });
    return result_ != nullptr;
  }

  void on_exit() override {
    fail("the router actor failed: " + describe_exit(system(), fail_state()));
    for (const auto& process : std::exchange(processes_, {}))
      stop_actor(process);
  }

protected:
  behavior_type make_behavior() override {
    spawn_processes();
    began_ = clock().now();
    if (pace_ == pacing::by_clock)
      send_from(*this, paced_router_handle{this}, wake_up{});
    return {
        [this](step_report& report) { guarded([&] { take_report(std::move(report)); }); },
        [this](wake_up) {
          alarm_ = never;
          guarded([this] { keep_pace(); });
        },
    };
  }

private:
  /// The most messages that wait in the mailboxes of all processes together.
  static constexpr std::size_t most_unanswered = 1024;

  void spawn_processes() {
    const auto reports =
        pace_ == pacing::by_clock ? reporting::every_step : reporting::effects_only;
    for (const auto& process : plan_.processes) {
      auto spawned = spawn_process(system(), {process.id, plan_.stack, plan_.settings},
                                   paced_router_handle{this}, reports);
      monitor(spawned);
      numbers_[spawned.id()] = processes_.size() + 1;
      processes_.push_back(std::move(spawned));
    }
  }

  void hand(process_number to, const message& arrived) override { hand_typed(to, arrived); }
  void hand(process_number to, const process_signal& signal) override { hand_typed(to, signal); }

  template <class Variant>
  void hand_typed(process_number to, const Variant& sent) {
    ++unanswered_;
    std::visit([&](const auto& typed) { send_anonymously(processes_[to], typed); }, sent);
  }

  void take_report(step_report report) {
    --unanswered_;
    if (pace_ == pacing::by_clock && !in_step_)
      router_.advance_to(elapsed());
    router_.apply(numbers_.at(current_sender()->id()), std::move(report.effects));
    if (pace_ == pacing::by_clock)
      keep_pace();
  }

  /// Dispatches what is due. A synchronous step is a barrier, or a busy machine would break the
  /// very synchrony that the scenario asks for.
  void keep_pace() {
    while (!router_.outcome() && unanswered_ < most_unanswered) {
      if (unanswered_ > 0 && (in_step_ || router_.next_is_step()))
        return;
      in_step_ = false;
      if (const auto due = router_.next_due(); due > elapsed()) {
        if (due < std::exchange(alarm_, std::min(alarm_, due)))
          send_at(*this, paced_router_handle{this}, began_ + due, wake_up{});
        return;
      }
      in_step_ = router_.next_is_step();
      router_.dispatch_next();
    }
  }

  duration elapsed() { return std::chrono::duration_cast<duration>(clock().now() - began_); }

  /// Runs `work` and passes on the end of the run, or an exception with its type intact.
  template <class Work>
  void guarded(Work work) {
    if (result_ == nullptr)
      return;
    try {
      work();
      if (router_.outcome())
        conclude()->set_value({router_.now(), 0, *router_.outcome()});
    } catch (const std::exception&) {
      conclude()->set_exception(std::current_exception());
    }
  }

  void fail(const std::string& why) {
    if (result_ != nullptr)
      conclude()->set_exception(std::make_exception_ptr(std::runtime_error{why}));
  }

  std::promise<event>* conclude() { return std::exchange(result_, nullptr); }

  const world& plan_;
  router router_;
  pacing pace_;
  std::promise<event>* result_; // Null once the run is over.
  per_process<process_handle> processes_;
  std::unordered_map<caf::actor_id, process_number> numbers_;

  caf::actor_clock::time_point began_;
  duration alarm_ = never;
  std::size_t unanswered_ = 0;
  bool in_step_ = false;
};

} // namespace

event run_in_virtual_time(const world& plan, supervisor& watcher) {
  std::promise<event> result;
  caf::actor_system_config config;
  use_manual_scheduler(config);
  caf::actor_system system{config};
  const auto handle = system.spawn<router_actor>(&plan, &watcher, pacing::by_caller, &result);
  // A message to the router for each delivery would halve the speed, and this is its only thread.
  auto& paced = actor_behind<router_actor>(handle);
  do {
    run_until_idle(system);
  } while (paced.dispatch_next());
  stop_actor(handle);
  run_until_idle(system);
  return result.get_future().get();
}

event run_in_real_time(const world& plan, supervisor& watcher) {
  std::promise<event> result;
  auto ended = result.get_future();
  caf::actor_system_config config;
  use_thread_pool(config);
  caf::actor_system system{config};
  const auto handle = system.spawn<router_actor>(&plan, &watcher, pacing::by_clock, &result);
  ended.wait();
  stop_actor(handle);
  return ended.get();
}

} // namespace homonym
