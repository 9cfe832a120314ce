#include <algorithm>
#include <cerrno>
#include <fstream>
#include <iterator>
#include <sys/prctl.h>
#include <unistd.h>

#include <homonym/internal/runtime/cli/locking/signals.hpp>

namespace homonym {
namespace {

sigset_t only(int signal) {
  sigset_t one{};
  sigaddset(&one, signal);
  return one;
}

} // namespace

bool asks_to_stop(int signal) {
  return signal == SIGHUP || signal == SIGINT || signal == SIGQUIT || signal == SIGTERM;
}

bool suspends(int signal) {
  return signal == SIGTSTP || signal == SIGTTIN || signal == SIGTTOU;
}

bool kills_by_default(int signal) {
  return !suspends(signal) && signal != SIGCHLD && signal != SIGCONT && signal != SIGURG &&
         signal != SIGWINCH;
}

bool take_pending(int signal, std::chrono::nanoseconds wait) {
  const auto wanted = only(signal);
  const timespec longest{0, std::max<long>(0, wait.count())};
  return sigtimedwait(&wanted, nullptr, &longest) == signal;
}

void suffer(int signal) {
  const auto one = only(signal);
  raise(signal);
  pthread_sigmask(SIG_UNBLOCK, &one, nullptr);
  pthread_sigmask(SIG_BLOCK, &one, nullptr);
}

void die_of(int signal) {
  prctl(PR_SET_DUMPABLE, 0); // Our core would overwrite the command's.
  std::signal(signal, SIG_DFL);
  suffer(signal);
  _exit(128 + signal); // A container's first process cannot die of its own signal.
}

void become_helper(std::string_view name) {
  sigset_t all{};
  sigfillset(&all);
  pthread_sigmask(SIG_SETMASK, &all, nullptr);
  prctl(PR_SET_NAME, std::string{name}.c_str());
  // The arguments lie in one piece of memory, from which /proc reads them.
  std::ifstream listed{"/proc/self/cmdline"};
  const std::string arguments(std::istreambuf_iterator<char>{listed}, {});
  // In the bundle, those of the loader come before ours.
  const auto ours = arguments.find(program_invocation_name + std::string{'\0'});
  if (ours == std::string::npos)
    return;
  auto* const first = program_invocation_name - ours;
  std::fill_n(first, arguments.size(), '\0');
  name.copy(first, arguments.size() - 1);
}

} // namespace homonym
