#include <algorithm>
#include <array>
#include <cstdlib>
#include <sys/socket.h>
#include <sys/wait.h>
#include <thread>
#include <unistd.h>

#include <homonym/internal/runtime/base/errors.hpp>
#include <homonym/internal/runtime/base/phrases.hpp>
#include <homonym/internal/runtime/base/text_file.hpp>
#include <homonym/internal/runtime/cli/locking/descendants.hpp>
#include <homonym/internal/runtime/cli/locking/guarded_command.hpp>

namespace homonym {

guarded_command::guarded_command(const std::vector<std::string>& command, const sigset_t& mask) {
  std::signal(SIGCHLD, SIG_DFL); // If it is ignored, exit codes are lost.
  adopt_descendants();           // In case the guard is killed.
  std::array<int, 2> ends{-1, -1};
  const bool is_linked = socketpair(AF_UNIX, SOCK_SEQPACKET | SOCK_CLOEXEC, 0, ends.data()) == 0;
  channel_ = descriptor{ends[0]};
  const descriptor other_end{ends[1]};
  guard_ = is_linked ? fork() : -1;
  if (guard_ < 0)
    throw environment_error{"cannot start a process: " + system_error_text()};
  if (guard_ == 0) {
    channel_ = descriptor{};
    run_guard(other_end.get(), command, mask);
  }
}

guarded_command::~guarded_command() {
  channel_ = descriptor{};
  waitpid(guard_, nullptr, 0);
}

void guarded_command::order(const guard_order& given) {
  send(channel_.get(), &given, sizeof given, MSG_NOSIGNAL | MSG_DONTWAIT);
}

std::optional<guard_report> guarded_command::report() {
  guard_report made;
  auto bytes = recv(channel_.get(), &made, sizeof made, MSG_DONTWAIT);
  // A guard that leaves an order unread resets the socket. Its report comes after that.
  if (bytes < 0 && errno == ECONNRESET)
    bytes = recv(channel_.get(), &made, sizeof made, MSG_DONTWAIT);
  if (bytes == sizeof made)
    return made;
  if (bytes < 0 && errno == EAGAIN)
    return std::nullopt;
  for (; reap_descendants([](pid_t, int) {});
       std::this_thread::sleep_for(std::chrono::milliseconds{10}))
    signal_descendants({SIGKILL});
  throw environment_error{
      "the process that guards the command has died, so the command was killed"};
}

bool can_be_run(const std::string& program) {
  const char* path = std::getenv("PATH");
  if (program.find('/') != program.npos)
    return access(program.c_str(), X_OK) == 0;
  return std::ranges::any_of(split_at(path != nullptr ? path : "/bin:/usr/bin", ':'),
                             [&program](const std::string& folder) {
                               const auto file = folder.empty() ? program : folder + '/' + program;
                               return !program.empty() && access(file.c_str(), X_OK) == 0;
                             });
}

} // namespace homonym
