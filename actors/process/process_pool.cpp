#include <homonym/internal/actors/process/process_pool.hpp>

namespace homonym {

void process_pool::spawn(caf::scheduled_actor& router, process_number process,
                         algorithm_stack stack) {
  auto spawned = place_ == placement::router_thread
                     ? spawn_process(router.system(), std::move(stack), tray_)
                     : spawn_process(router.system(), std::move(stack),
                                     caf::actor_cast<router_handle>(router.ctrl()));
  watch_actor(router, spawned, [this, &router](const caf::error& reason) {
    on_failure_("a process actor failed: " + describe_exit(router.system(), reason));
  });
  numbers_[spawned.id()] = process;
  handles_.resize(std::max<std::size_t>(handles_.size(), process));
  handles_[process - 1] = std::move(spawned);
}

template <class Variant>
void process_pool::hand_typed(process_number to, const Variant& sent) {
  const auto& handle = handles_[to - 1];
  if (place_ == placement::scheduler) {
    ++in_mailboxes_;
    std::visit([&handle](const auto& typed) { send_anonymously(handle, typed); }, sent);
    return;
  }
  std::visit([&handle](const auto& typed) { deliver_now(handle, typed); }, sent);
  if (!tray_.empty())
    uncollected_.emplace_back(to, std::exchange(tray_, {}));
}

void process_pool::hand(process_number to, const message& arrived) {
  hand_typed(to, arrived);
}

void process_pool::hand(process_number to, const process_signal& signal) {
  hand_typed(to, signal);
}

process_number process_pool::sender_of(const step_report& report, caf::scheduled_actor& router) {
  in_mailboxes_ -= report.answered;
  return numbers_.at(router.current_sender()->id());
}

void process_pool::stop_all() {
  for (const auto& process : std::exchange(handles_, {}))
    if (process)
      stop_actor(process);
}

} // namespace homonym
