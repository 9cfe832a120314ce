#include <homonym/internal/actors/process/process_actor.hpp>
#include <homonym/internal/actors/process/resident_process.hpp>

namespace homonym {

struct resident_process::parts {
  template <class Variant>
  std::vector<effect> step(const Variant& sent) {
    if (!std::visit([this](const auto& typed) { return deliver_now(actor, typed); }, sent)) {
      auto& failed = actor_behind<caf::scheduled_actor>(actor);
      throw std::runtime_error{"a process actor failed: " +
                               describe_exit(failed.home_system(), failed.fail_state())};
    }
    return std::exchange(tray, {});
  }

  std::vector<effect> tray;
  process_handle actor;
};

resident_process::resident_process(caf::actor_system& system, algorithm_stack stack)
    : parts_(std::make_unique<parts>()) {
  parts_->actor = spawn_process(system, std::move(stack), parts_->tray);
}

resident_process::~resident_process() {
  stop_actor(parts_->actor);
}

std::vector<effect> resident_process::step(const message& arrived) {
  return parts_->step(arrived);
}

std::vector<effect> resident_process::step(const process_signal& signal) {
  return parts_->step(signal);
}

} // namespace homonym
