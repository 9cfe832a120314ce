#include <cstdlib>
#include <sys/prctl.h>
#include <sys/signalfd.h>
#include <sys/socket.h>
#include <unistd.h>

#include <homonym/internal/runtime/base/errors.hpp>
#include <homonym/internal/runtime/base/phrases.hpp>
#include <homonym/internal/runtime/base/text_file.hpp>
#include <homonym/internal/runtime/cli/locking/command_guard.hpp>
#include <homonym/internal/runtime/cli/locking/descendants.hpp>
#include <homonym/internal/runtime/cli/locking/waiting.hpp>
#include <homonym/internal/runtime/cli/terminal.hpp>

namespace homonym {
namespace {

/// For what a command leaves behind when it ends. Others are waiting for the slot.
constexpr duration longest_grace_for_leftovers = std::chrono::seconds{1};

constexpr duration between_kills = std::chrono::milliseconds{10};

class command_guard {
public:
  explicit command_guard(int channel) : channel_(channel) {
    sigset_t signals{};
    sigfillset(&signals);
    pthread_sigmask(SIG_SETMASK, &signals, nullptr);
    sigemptyset(&signals);
    sigaddset(&signals, SIGCHLD);
    child_signals_ = descriptor{signalfd(-1, &signals, SFD_CLOEXEC | SFD_NONBLOCK)};
    prctl(PR_SET_NAME, "lease-guard"); // So that `pkill homonym` leaves it to clean up.
    adopt_descendants();
  }

  void run(std::vector<std::string>& command, const sigset_t& mask) {
    if (recv(channel_, &order_, sizeof order_, 0) != sizeof order_)
      return;
    if (time_since_boot() < order_.stop_at)
      start(command, mask);
    while (reap_descendants([this](pid_t ended, int code) { take_end(ended, code); })) {
      take_orders();
      wait_for_any({has_holder_ ? channel_ : -1, child_signals_.get()}, enforce());
      for (signalfd_siginfo info{}; read(child_signals_.get(), &info, sizeof info) > 0;) {
      }
    }
    send(channel_, &report_, sizeof report_, MSG_NOSIGNAL);
  }

private:
  void start(std::vector<std::string>& command, const sigset_t& mask) {
    const auto guard = getpid();
    command_ = fork();
    if (command_ < 0)
      throw environment_error{"cannot start a process: " + system_error_text()};
    if (command_ > 0) {
      // The command stays in the holder's group, and so keeps the terminal. What is sent to that
      // group must not reach the guard.
      setpgid(0, 0);
      return;
    }
    if (prctl(PR_SET_PDEATHSIG, SIGKILL) == 0 && getppid() == guard)
      become(command, mask);
    _exit(126);
  }

  void become(std::vector<std::string>& command, const sigset_t& mask) const {
    std::vector<char*> arguments;
    arguments.reserve(command.size() + 1);
    for (auto& word : command)
      arguments.push_back(word.data());
    arguments.push_back(nullptr);
    setenv("HOMONYM_SLOT", std::to_string(order_.slot).c_str(), 1);
    setenv("HOMONYM_FENCE", std::to_string(order_.fence).c_str(), 1);
    pthread_sigmask(SIG_SETMASK, &mask, nullptr);
    execvp(arguments.front(), arguments.data());
    const int code = errno == ENOENT ? 127 : 126;
    const auto why = system_error_text();
    print_last_words("cannot run " + in_quotes(command.front()) + ": " + why);
    _exit(code);
  }

  void take_end(pid_t ended, int code) {
    if (ended != command_)
      return;
    command_ = 0;
    report_ = {code, kill_at_ != never};
  }

  void take_orders() {
    for (guard_order next; has_holder_;) {
      const auto bytes = recv(channel_, &next, sizeof next, MSG_DONTWAIT);
      if (bytes < 0 && errno == EAGAIN)
        return;
      has_holder_ = bytes == sizeof next;
      if (has_holder_)
        order_ = next;
      if (has_holder_ && next.signal != 0 && command_ != 0)
        kill(command_, next.signal);
    }
  }

  /// Returns when it is next due.
  duration enforce() {
    const auto now = time_since_boot();
    if (kill_at_ == never && command_ != 0 && has_holder_ && now < order_.stop_at)
      return order_.stop_at;
    if (kill_at_ == never) {
      kill_at_ =
          std::min(now, order_.stop_at) +
          (command_ != 0 ? order_.grace : std::min(order_.grace, longest_grace_for_leftovers));
      signal_descendants({SIGTERM, SIGCONT});
    }
    if (now < kill_at_)
      return kill_at_;
    // Again and again, since they may be forking.
    signal_descendants({SIGKILL});
    return now + between_kills;
  }

  int channel_;
  descriptor child_signals_;
  guard_order order_;
  bool has_holder_ = true;
  pid_t command_ = 0;
  duration kill_at_ = never;
  guard_report report_{.was_cut_short = true};
};

} // namespace

void run_guard(int channel, std::vector<std::string> command, const sigset_t& mask) {
  try {
    command_guard{channel}.run(command, mask);
  } catch (const std::exception& failure) {
    print_last_words(failure.what());
  }
  _exit(0);
}

} // namespace homonym
