#include <algorithm>
#include <array>
#include <sys/signalfd.h>
#include <sys/wait.h>
#include <thread>
#include <unistd.h>

#include <homonym/internal/runtime/base/errors.hpp>
#include <homonym/internal/runtime/base/phrases.hpp>
#include <homonym/internal/runtime/base/text_file.hpp>
#include <homonym/internal/runtime/cli/locking/descendants.hpp>
#include <homonym/internal/runtime/cli/locking/guarded_command.hpp>
#include <homonym/internal/runtime/cli/locking/signals.hpp>
#include <homonym/internal/runtime/cli/locking/waiting.hpp>
#include <homonym/internal/runtime/cluster/network/mesh_router.hpp>

namespace homonym {
namespace {

/// Forks a helper, which `live`s on its end of a new channel. `ours` becomes the other end.
template <class Life>
pid_t start_helper(descriptor& ours, Life live) {
  std::array<int, 2> ends{-1, -1};
  const bool is_linked = socketpair(AF_UNIX, SOCK_SEQPACKET | SOCK_CLOEXEC, 0, ends.data()) == 0;
  ours = descriptor{ends[0]};
  const descriptor theirs{ends[1]};
  const auto helper = is_linked ? fork() : -1;
  if (helper < 0)
    throw environment_error{"cannot start a process: " + system_error_text()};
  if (helper == 0) {
    ours = descriptor{};
    live(theirs.get());
  }
  return helper;
}

bool is_ignored(int signal) {
  struct sigaction present {};
  sigaction(signal, nullptr, &present);
  return present.sa_handler == SIG_IGN;
}

} // namespace

guarded_command::guarded_command(std::vector<std::string> command, duration grace)
    : password_(random_token()) {
  guard_terms terms{std::move(command), grace, password_, {}, is_ignored(SIGCHLD)};
  std::signal(SIGCHLD, SIG_DFL); // If it is ignored, exit codes are lost.
  sigset_t all{};
  sigfillset(&all);
  pthread_sigmask(SIG_BLOCK, &all, &terms.blocked);
  signals_ = descriptor{signalfd(-1, &all, SFD_CLOEXEC | SFD_NONBLOCK)};
  if (signals_.get() < 0)
    throw environment_error{"cannot watch for signals: " + system_error_text()};
  adopt_descendants(); // In case the guard is killed.
  guard_ = start_helper(to_guard_, [&terms](int channel) { run_guard(channel, std::move(terms)); });
  witness_ =
      start_helper(to_witness_, [this](int channel) { run_witness(channel, to_guard_.get()); });
}

guarded_command::~guarded_command() {
  // The guard goes on for as long as the witness keeps its channel open.
  if (witness_ != 0 && kill(witness_, SIGKILL) == 0)
    waitpid(witness_, nullptr, 0);
  to_guard_ = descriptor{};
  if (guard_ != 0)
    waitpid(guard_, nullptr, 0);
}

void guarded_command::order(const guard_order& given) {
  has_started_ = true;
  send_packet(to_guard_.get(), guard_message{password_, given});
}

std::vector<int> guarded_command::readables() const {
  return {signals_.get(), is_running() ? to_guard_.get() : -1};
}

bool guarded_command::attend() {
  const auto before = std::pair{has_ended_, stop_signal_};
  // The report goes first, so that no signal that has ended the command is overlooked.
  const bool was_running = is_running();
  if (was_running)
    take_report();
  for (signalfd_siginfo info{}; read(signals_.get(), &info, sizeof info) == sizeof info;)
    take_signal(static_cast<int>(info.ssi_signo), static_cast<pid_t>(info.ssi_pid), was_running);
  return before != std::pair{has_ended_, stop_signal_} && !is_running();
}

void guarded_command::wait_until(duration moment) {
  while (!attend() && time_since_boot() < moment)
    wait_for_any(readables(), moment);
}

void guarded_command::take_signal(int number, pid_t sender, bool was_running) {
  // As a container's first process, the wrapper also inherits the orphans of others.
  if (number == SIGCHLD) {
    reap_descendants([this](pid_t ended, int status) {
      if (WIFSTOPPED(status) || WIFCONTINUED(status))
        return;
      guard_ = ended == guard_ ? 0 : guard_;
      witness_ = ended == witness_ ? 0 : witness_;
    });
    return;
  }
  // Such as the SIGPIPE of a message that nobody reads, or the guard's SIGCONT.
  if (sender == getpid() || (sender == guard_ && sender != 0))
    return;
  const guard_message passing{.password = password_,
                              .signal = {number, sender == 1, time_since_boot()}};
  if (!send_packet(to_witness_.get(), passing))
    send_packet(to_guard_.get(), passing);
  if (suspends(number) && !is_running())
    suffer(number);
  // A shell has the jobs of a script ignore SIGINT, but that is also how a script ends their wait.
  const bool counts =
      was_running
          ? asks_to_stop(number) && !(is_ignored(number) && is_ignored_by_the_command(number))
          : kills_by_default(number) &&
                (number == SIGINT || number == SIGQUIT || !is_ignored(number));
  has_had_sigterm_ = has_had_sigterm_ || (counts && number == SIGTERM);
  if (stop_signal_ == 0 && counts)
    stop_signal_ = number;
}

/// False once it has ended, since it may have done so on that signal.
bool guarded_command::is_ignored_by_the_command(int number) const {
  auto all = list_descendants();
  std::erase_if(
      all, [this](const descendant& each) { return each.pid == guard_ || each.pid == witness_; });
  return !all.empty() && std::ranges::all_of(all, [number](const descendant& each) {
    return (each.ignored_signals >> static_cast<unsigned>(number - 1) & 1U) != 0;
  });
}

void guarded_command::take_report() {
  guard_report made;
  auto bytes = recv(to_guard_.get(), &made, sizeof made, MSG_DONTWAIT);
  // A guard that leaves an order unread resets the socket. Its report comes after that.
  if (bytes < 0 && errno == ECONNRESET)
    bytes = recv(to_guard_.get(), &made, sizeof made, MSG_DONTWAIT);
  has_ended_ = bytes >= 0 || errno != EAGAIN;
  if (bytes == sizeof made && WIFSTOPPED(made.status)) {
    has_ended_ = false;
    if (std::ranges::any_of(list_descendants(), &descendant::is_suspended))
      suffer(WSTOPSIG(made.status));
  } else if (bytes == sizeof made) {
    report_ = made;
  }
  if (!has_ended_ || report_)
    return;
  for (; reap_descendants(); std::this_thread::sleep_for(std::chrono::milliseconds{10}))
    kill_descendants();
  guard_ = witness_ = 0;
}

guard_report guarded_command::report() const {
  if (!report_)
    throw environment_error{
        "the process that guards the command has died, so the command was killed"};
  return *report_;
}

} // namespace homonym
