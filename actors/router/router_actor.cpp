#include <chrono>
#include <future>
#include <stdexcept>

#include <homonym/internal/actors/process/manual_actors.hpp>
#include <homonym/internal/actors/process/process_pool.hpp>
#include <homonym/internal/actors/router/real_time_pacer.hpp>
#include <homonym/internal/actors/router/router_actor.hpp>
#include <homonym/internal/messages/overloaded.hpp>

namespace homonym {

/// Tells a router in real time to look at its agenda.
struct wake_up {};

} // namespace homonym

HOMONYM_ACTOR_MESSAGE(homonym::wake_up)

namespace homonym {
namespace {

using paced_router_handle = actor_accepting<step_report, wake_up>;

enum class pacing : std::uint8_t { by_caller, by_clock };

class router_actor final : public paced_router_handle::base {
public:
  router_actor(caf::actor_config& config, const world* plan, supervisor* watcher, pacing pace,
               std::promise<event>* result)
      : paced_router_handle::base(config), plan_(*plan),
        processes_(pace == pacing::by_clock ? placement::scheduler : placement::router_thread,
                   [this](const std::string& why) { fail(why); }),
        router_(*plan, processes_, *watcher),
        pacer_(router_, processes_, [this] { return elapsed(); }), pace_(pace), result_(result) {
    exit_on_surprise(*this);
  }

  const char* name() const override { return "homonym.router"; }

  /// For the caller that paces this actor. Returns whether the run goes on.
  bool dispatch_next() {
    if (result_ != nullptr)
      guarded([this] {
        router_.dispatch_next();
        processes_.collect([this](process_number process, std::vector<effect> done) {
          router_.apply(process, std::move(done));
        });
      });
    return result_ != nullptr;
  }

  void on_exit() override {
    fail("the router actor failed: " + describe_exit(system(), fail_state()));
    processes_.stop_all();
  }

protected:
  behavior_type make_behavior() override {
    spawn_processes();
    began_ = clock().now();
    if (pace_ == pacing::by_clock)
      send_from(*this, paced_router_handle{this}, wake_up{});
    return typed_dispatch(
        std::type_identity<paced_router_handle>{},
        overloaded{
            [this](step_report&& report) { guarded([&] { take_report(std::move(report)); }); },
            [this](wake_up) {
              alarm_ = never;
              guarded([this] { keep_pace(); });
            },
        });
  }

private:
  void spawn_processes() {
    for (process_number process = 1; process <= plan_.processes.size(); ++process)
      processes_.spawn(*this, process, {plan_.processes[process].id, plan_.stack, plan_.settings});
  }

  void take_report(step_report report) {
    const auto process = processes_.sender_of(report, *this);
    pacer_.take_report(process, std::move(report.effects));
    keep_pace();
  }

  void keep_pace() {
    if (const auto due = pacer_.dispatch_due(); due < alarm_) {
      alarm_ = due;
      send_at(*this, paced_router_handle{this}, began_ + due, wake_up{});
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
  process_pool processes_;
  router router_;
  real_time_pacer pacer_;
  pacing pace_;
  std::promise<event>* result_; // Null once the run is over.
  caf::actor_clock::time_point began_;
  duration alarm_ = never;
};

} // namespace

event run_in_virtual_time(const world& plan, supervisor& watcher) {
  auto& system = actors_of_this_thread();
  std::promise<event> result;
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
