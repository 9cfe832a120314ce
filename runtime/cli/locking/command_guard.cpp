#include <algorithm>
#include <map>
#include <optional>
#include <set>
#include <sys/prctl.h>
#include <sys/signalfd.h>
#include <sys/wait.h>
#include <unistd.h>

#include <fmt/format.h>

#include <homonym/internal/runtime/base/descriptor.hpp>
#include <homonym/internal/runtime/base/errors.hpp>
#include <homonym/internal/runtime/base/phrases.hpp>
#include <homonym/internal/runtime/base/text_file.hpp>
#include <homonym/internal/runtime/cli/locking/command_guard.hpp>
#include <homonym/internal/runtime/cli/locking/descendants.hpp>
#include <homonym/internal/runtime/cli/locking/signals.hpp>
#include <homonym/internal/runtime/cli/locking/waiting.hpp>
#include <homonym/internal/runtime/cli/terminal.hpp>

namespace homonym {
namespace {

/// What a command leaves running may be finishing its work, as the `sort` in `> >(sort >file)` is.
constexpr duration moment_to_finish = std::chrono::seconds{3};
constexpr duration between_kills = std::chrono::milliseconds{10};

/// A service manager signals the processes of a unit one after the other.
constexpr duration wait_for_the_same_signal = std::chrono::milliseconds{50};

void export_lease(const guard_order& order) {
  const auto fence = std::to_string(order.fence);
  const char* outer = std::getenv(enclosing_fences_variable);
  setenv(enclosing_fences_variable, (outer != nullptr ? outer + (',' + fence) : fence).c_str(), 1);
  setenv("HOMONYM_SLOT", std::to_string(order.slot).c_str(), 1);
  setenv("HOMONYM_FENCE", fence.c_str(), 1);
}

[[noreturn]] void become_command(guard_terms& terms, const guard_order& order) {
  std::vector<char*> arguments;
  for (auto& word : terms.command)
    arguments.push_back(word.data());
  arguments.push_back(nullptr);
  if (order.fence != 0)
    export_lease(order);
  else
    setenv("HOMONYM_API", order.api.data(), 1);
  std::signal(SIGCHLD, terms.ignores_children ? SIG_IGN : SIG_DFL);
  pthread_sigmask(SIG_SETMASK, &terms.blocked, nullptr);
  execvp(arguments.front(), arguments.data());
  const int code = errno == ENOENT ? 127 : 126;
  const auto why = system_error_text();
  print_last_words("cannot run " + in_quotes(terms.command.front()) + ": " + why);
  _exit(code);
}

class command_guard {
public:
  command_guard(int channel, guard_terms terms) : channel_(channel), terms_(std::move(terms)) {
    sigset_t children{};
    sigaddset(&children, SIGCHLD);
    child_signals_ = descriptor{signalfd(-1, &children, SFD_CLOEXEC | SFD_NONBLOCK)};
    adopt_descendants();
  }

  void run() {
    while (has_wrapper_ && !order_) {
      wait_for_any({channel_}, never);
      take_next_message();
    }
    if (!order_)
      return;
    report_.was_cut_short = time_since_boot() >= order_->stop_at;
    if (!report_.was_cut_short)
      start();
    while (reap_descendants([this](pid_t ended, int status) { take_change(ended, status); })) {
      while (take_next_message()) {
      }
      wait_for_any({has_wrapper_ ? channel_ : -1, child_signals_.get()}, enforce());
      take_pending(SIGCHLD);
    }
    if (!killed_.empty() && !report_.was_cut_short)
      print_last_words(fmt::format("the command had left {} running, which had to be killed: {}",
                                   counted(killed_.size(), "process", "processes"),
                                   names_of_the_killed()));
    send_packet(channel_, report_);
  }

private:
  void start() {
    const auto guard = getpid();
    command_ = fork();
    if (command_ < 0)
      throw environment_error{"cannot start a process: " + system_error_text()};
    if (command_ == 0) {
      if (prctl(PR_SET_PDEATHSIG, SIGKILL) == 0 && getppid() == guard)
        become_command(terms_, *order_);
      _exit(126);
    }
    // The command stays in the wrapper's group, and so keeps the terminal. What is sent to that
    // group must not reach the guard. What has reached it so far came too early for the command.
    setpgid(0, 0);
    for (int number = 1; number < NSIG; ++number)
      if (number != SIGCHLD && take_pending(number) && asks_to_stop(number))
        kill(command_, number);
  }

  /// Returns whether there was one. After anything that is no message, the wrapper counts as gone.
  bool take_next_message() {
    guard_message next;
    const auto bytes =
        has_wrapper_ ? recv(channel_, &next, sizeof next, MSG_DONTWAIT | MSG_TRUNC) : 0;
    if (bytes < 0 && errno == EAGAIN)
      return false;
    has_wrapper_ = bytes == sizeof next && next.password == terms_.password;
    if (has_wrapper_ && next.signal.number == 0)
      order_ = next.order;
    else if (has_wrapper_ && order_)
      pass_on(next.signal);
    return has_wrapper_;
  }

  void pass_on(const passed_signal& signal) {
    const int number = signal.number;
    const bool reached_all = signal.reached_group && take_pending(number);
    const auto group = command_ != 0 ? getpgid(command_) : wrappers_group_;
    if (number == SIGTERM && signal.reached_group)
      terminated_groups_.insert({wrappers_group_, group});
    have_all_been_terminated_ |= number == SIGTERM && reached_all;
    was_told_to_terminate_ |= number == SIGTERM;
    if (command_ == 0) {
      terminate_at_ = asks_to_stop(number) && kill_at_ == never ? duration{} : terminate_at_;
    } else if (!signal.reached_group ||
               (number == SIGCONT && std::exchange(has_suspended_, false))) {
      kill(command_, number);
      has_suspended_ |= suspends(number);
    } else if (!reached_all && group != wrappers_group_) {
      // It has made a group of its own, as `timeout` does. Bare, it would have led the wrapper's.
      kill(group == command_ ? -group : command_, number);
    } else if (reached_all && asks_to_stop(number) && !signal.is_from_init &&
               late_signal_at_ == never) {
      // It may have gone only to all that run our program file, as from busybox's `killall`.
      late_signal_ = number;
      late_signal_at_ = time_since_boot() + terms_.grace;
    }
  }

  void take_change(pid_t child, int status) {
    if (child != command_)
      return;
    // The caller's shell sees only the wrapper, so that stops and goes on with the command.
    if (WIFSTOPPED(status) && suspends(WSTOPSIG(status)))
      send_packet(channel_, guard_report{status});
    else if (WIFCONTINUED(status) && getppid() == wrapper_)
      kill(wrapper_, SIGCONT);
    if (WIFSTOPPED(status) || WIFCONTINUED(status))
      return;
    command_ = 0;
    report_.status = status;
    if (kill_at_ == never)
      terminate_at_ =
          time_since_boot() +
          (was_told_to_terminate_ ? duration{} : std::min(moment_to_finish, terms_.grace));
  }

  /// Returns when it is next due.
  duration enforce() {
    const auto now = time_since_boot();
    if (!report_.was_cut_short && (!has_wrapper_ || now >= order_->stop_at)) {
      report_.was_cut_short = true;
      if (kill_at_ == never)
        terminate_all();
      kill_at_ = std::min(kill_at_, std::min(now, order_->stop_at) + order_->kill_after);
    }
    if (now >= terminate_at_) {
      terminate_all();
      kill_at_ = now + terms_.grace;
    }
    if (now >= late_signal_at_ && std::exchange(late_signal_at_, never) != never && command_ != 0)
      kill(command_, late_signal_);
    if (now < kill_at_)
      return std::min({kill_at_, terminate_at_, late_signal_at_,
                       report_.was_cut_short ? never : order_->stop_at});
    // Again and again, since they may be forking.
    for (const auto& each : list_descendants()) {
      kill(each.pid, SIGKILL);
      killed_.emplace(each.pid, each.name);
    }
    return now + between_kills;
  }

  /// Spares those that have had their SIGTERM, since many take a second one as the order to abort.
  void terminate_all() {
    terminate_at_ = never;
    for (const auto& each : list_descendants()) {
      if (!have_all_been_terminated_ && !terminated_groups_.contains(each.group))
        kill(each.pid, SIGTERM);
      kill(each.pid, SIGCONT);
      if (!was_told_to_terminate_)
        killed_.emplace(each.pid, each.name);
    }
  }

  std::string names_of_the_killed() const {
    std::vector<std::string> names;
    for (const auto& [pid, name] : killed_)
      names.push_back(fmt::format("{} ({})", name, pid));
    return printable(fmt::format("{}", fmt::join(names, ", ")), 200);
  }

  int channel_;
  guard_terms terms_;
  descriptor child_signals_;
  pid_t wrapper_ = getppid();
  pid_t wrappers_group_ = getpgrp();
  bool has_wrapper_ = true;
  std::optional<guard_order> order_;
  pid_t command_ = 0;
  guard_report report_;

  bool has_suspended_ = false;
  int late_signal_ = 0;
  duration late_signal_at_ = never;

  bool was_told_to_terminate_ = false;
  bool have_all_been_terminated_ = false;
  std::set<pid_t> terminated_groups_;
  duration terminate_at_ = never;
  duration kill_at_ = never;
  std::map<pid_t, std::string> killed_;
};

} // namespace

void run_guard(int channel, guard_terms terms) {
  try {
    become_helper("lease-guard");
    command_guard{channel, std::move(terms)}.run();
  } catch (const std::exception& failure) {
    print_last_words(failure.what());
  }
  _exit(0);
}

void run_witness(int from_wrapper, int to_guard) {
  become_helper("signal-witness");
  prctl(PR_SET_PDEATHSIG, SIGKILL);
  for (guard_message next; recv(from_wrapper, &next, sizeof next, 0) == sizeof next;) {
    next.signal.reached_group = take_pending(
        next.signal.number, next.signal.at + wait_for_the_same_signal - time_since_boot());
    send_packet(to_guard, next);
  }
  _exit(0);
}

} // namespace homonym
