#include <algorithm>
#include <poll.h>
#include <sys/signalfd.h>
#include <unistd.h>

#include <homonym/internal/runtime/base/errors.hpp>
#include <homonym/internal/runtime/base/text_file.hpp>
#include <homonym/internal/runtime/cli/locking/waiting.hpp>

namespace homonym {

duration time_since_boot() {
  timespec now{};
  clock_gettime(CLOCK_BOOTTIME, &now);
  return std::chrono::seconds{now.tv_sec} + duration{now.tv_nsec / 1000};
}

void wait_for_any(const std::vector<int>& descriptors, duration moment) {
  using namespace std::chrono_literals;
  std::vector<pollfd> waiting;
  waiting.reserve(descriptors.size());
  for (const int each : descriptors)
    waiting.push_back({each, POLLIN});
  // The timeout of poll stands still during a suspension.
  const auto wait = std::clamp<duration>(moment - time_since_boot(), 0ms, 250ms);
  poll(waiting.data(), waiting.size(),
       static_cast<int>(std::chrono::ceil<std::chrono::milliseconds>(wait).count()));
}

signal_inbox::signal_inbox() {
  sigset_t taken{};
  for (const int number : {SIGINT, SIGQUIT, SIGTERM, SIGUSR1, SIGUSR2})
    sigaddset(&taken, number);
  struct sigaction on_hangup {};
  sigaction(SIGHUP, nullptr, &on_hangup);
  if (on_hangup.sa_handler != SIG_IGN) // As under nohup.
    sigaddset(&taken, SIGHUP);
  signals_ = descriptor{signalfd(-1, &taken, SFD_CLOEXEC | SFD_NONBLOCK)};
  if (signals_.get() < 0)
    throw environment_error{"cannot watch for signals: " + system_error_text()};
  // A message that nobody reads must not end the renewals.
  sigaddset(&taken, SIGPIPE);
  sigaddset(&taken, SIGTTOU);
  pthread_sigmask(SIG_BLOCK, &taken, &mask_before_);
}

std::optional<signal_inbox::received> signal_inbox::take() {
  signalfd_siginfo info{};
  if (read(signals_.get(), &info, sizeof info) != sizeof info)
    return std::nullopt;
  const auto number = static_cast<int>(info.ssi_signo);
  return received{number, info.ssi_code == SI_KERNEL && (number == SIGINT || number == SIGQUIT)};
}

} // namespace homonym
