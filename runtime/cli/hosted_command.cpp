#include <sys/eventfd.h>

#include <homonym/internal/runtime/base/errors.hpp>
#include <homonym/internal/runtime/base/text_file.hpp>
#include <homonym/internal/runtime/cli/hosted_command.hpp>
#include <homonym/internal/runtime/cli/locking/waiting.hpp>
#include <homonym/internal/runtime/cli/terminal.hpp>

namespace homonym {

hosted_command::hosted_command(std::vector<std::string> command, duration grace)
    : command_(std::move(command), grace), grace_(grace),
      wake_(eventfd(0, EFD_CLOEXEC | EFD_NONBLOCK)) {
  if (wake_.get() < 0)
    throw environment_error{"cannot watch the command: " + system_error_text()};
}

void hosted_command::order(duration stop_at, const std::string& api) {
  guard_order given{.stop_at = stop_at, .kill_after = grace_};
  api.copy(given.api.data(), given.api.size() - 1);
  command_.order(given);
}

void hosted_command::start(const std::string& api) {
  const std::lock_guard held{lock_};
  if (std::exchange(may_start_, false))
    order(never, api);
  eventfd_write(wake_.get(), 1);
}

void hosted_command::stop() {
  const std::lock_guard held{lock_};
  may_start_ = false;
  if (command_.is_running())
    order(time_since_boot(), "");
  eventfd_write(wake_.get(), 1);
}

ending hosted_command::attend(const std::function<void()>& on_sigterm) try {
  for (bool has_told = false;;) {
    std::unique_lock held{lock_};
    command_.attend();
    if (command_.has_ended())
      return ending_of(command_.report().status);
    may_start_ = may_start_ && command_.stop_signal() == 0;
    if (!may_start_ && !command_.is_running())
      return {.signal = command_.stop_signal()};
    if (command_.has_had_sigterm() && !std::exchange(has_told, true))
      on_sigterm();
    auto readables = command_.readables();
    held.unlock();
    readables.push_back(wake_.get());
    wait_for_any(readables, never);
    eventfd_t wakes = 0;
    eventfd_read(wake_.get(), &wakes);
  }
} catch (const environment_error& failure) {
  print_last_words(failure.what());
  return {exit_code::environment};
}

} // namespace homonym
