#include <csignal>
#include <fcntl.h>
#include <mutex>
#include <set>
#include <sys/prctl.h>
#include <sys/wait.h>
#include <unistd.h>

#include <homonym/internal/runtime/base/errors.hpp>
#include <homonym/internal/runtime/base/subprocess.hpp>
#include <homonym/internal/runtime/base/text_file.hpp>

namespace homonym {
namespace {

/// The children whose exit codes a `subprocess` is still to collect.
struct {
  std::mutex lock;
  std::set<pid_t> pids;
} owned_children;

void disown(pid_t pid) {
  const std::lock_guard held{owned_children.lock};
  owned_children.pids.erase(pid);
}

std::vector<char*> pointers_to(std::vector<std::string>& texts) {
  std::vector<char*> pointers;
  for (auto& text : texts)
    pointers.push_back(text.data());
  pointers.push_back(nullptr);
  return pointers;
}

void redirect(int stream, const std::string& path) {
  dup2(path.empty() ? STDERR_FILENO : open(path.c_str(), O_WRONLY | O_CREAT | O_APPEND, 0600),
       stream);
}

} // namespace

subprocess::subprocess(std::vector<std::string> arguments, std::vector<std::string> environment,
                       const std::string& out, const std::string& err) {
  const auto argv = pointers_to(arguments);
  const auto envp = pointers_to(environment);
  for (const auto& path : {out, err})
    if (!path.empty())
      write_file(path, "");
  const std::lock_guard held{owned_children.lock};
  pid_ = fork();
  if (pid_ < 0)
    throw environment_error{"cannot start a process: " + system_error_text()};
  if (pid_ > 0) {
    owned_children.pids.insert(pid_);
    setpgid(pid_, pid_);
    return;
  }
  setpgid(0, 0);
  prctl(PR_SET_PDEATHSIG, SIGKILL);
  sigset_t none{};
  sigprocmask(SIG_SETMASK, &none, nullptr);
  std::signal(SIGPIPE, SIG_DFL);
  dup2(open("/dev/null", O_RDONLY), STDIN_FILENO);
  redirect(STDOUT_FILENO, out);
  redirect(STDERR_FILENO, err);
  closefrom(3);
  execvpe(argv.front(), argv.data(), envp.data());
  _exit(127);
}

subprocess::~subprocess() {
  if (!exit_code_) {
    kill(-pid_, SIGKILL);
    waitpid(pid_, nullptr, 0);
    disown(pid_);
  }
}

void subprocess::signal(int number) const {
  if (!exit_code_)
    kill(pid_, number);
}

std::optional<int> subprocess::exit_code() {
  int status = 0;
  if (!exit_code_ && waitpid(pid_, &status, WNOHANG) == pid_) {
    exit_code_ = WIFEXITED(status) ? WEXITSTATUS(status) : 128 + WTERMSIG(status);
    disown(pid_);
  }
  return exit_code_;
}

bool reap_orphans() {
  const std::lock_guard held{owned_children.lock};
  for (;;) {
    siginfo_t ended{};
    if (waitid(P_ALL, 0, &ended, WEXITED | WNOHANG | WNOWAIT) != 0 || ended.si_pid == 0)
      return true;
    if (owned_children.pids.contains(ended.si_pid))
      return false;
    waitpid(ended.si_pid, nullptr, 0);
  }
}

std::vector<std::string> own_environment() {
  std::vector<std::string> entries;
  for (char** entry = environ; *entry != nullptr; ++entry)
    entries.emplace_back(*entry);
  return entries;
}

} // namespace homonym
