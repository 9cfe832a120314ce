#include <csignal>
#include <fcntl.h>
#include <map>
#include <mutex>
#include <sys/prctl.h>
#include <sys/wait.h>
#include <unistd.h>

#include <homonym/internal/runtime/base/errors.hpp>
#include <homonym/internal/runtime/base/subprocess.hpp>
#include <homonym/internal/runtime/base/text_file.hpp>

namespace homonym {
namespace {

/// The children of each `subprocess`, with the status of those that `collect_child` has reaped.
struct {
  std::mutex lock;
  std::map<pid_t, std::optional<int>> statuses;
} owned_children;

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
  for (const auto& path : {out, err})
    if (!path.empty())
      write_file(path, "");
  start(std::move(arguments), std::move(environment), [&] {
    dup2(open("/dev/null", O_RDONLY), STDIN_FILENO);
    redirect(STDOUT_FILENO, out);
    redirect(STDERR_FILENO, err);
  });
}

subprocess::subprocess(std::vector<std::string> arguments, std::vector<std::string> environment,
                       int in, int out) {
  start(std::move(arguments), std::move(environment), [=] {
    dup2(in, STDIN_FILENO);
    dup2(out, STDOUT_FILENO);
  });
}

void subprocess::start(std::vector<std::string> arguments, std::vector<std::string> environment,
                       const std::function<void()>& set_up_streams) {
  const auto argv = pointers_to(arguments);
  const auto envp = pointers_to(environment);
  const std::lock_guard held{owned_children.lock};
  pid_ = fork();
  if (pid_ < 0)
    throw environment_error{"cannot start a process: " + system_error_text()};
  if (pid_ > 0) {
    owned_children.statuses[pid_].reset();
    setpgid(pid_, pid_);
    return;
  }
  setpgid(0, 0);
  prctl(PR_SET_PDEATHSIG, SIGKILL);
  sigset_t none{};
  sigprocmask(SIG_SETMASK, &none, nullptr);
  std::signal(SIGPIPE, SIG_DFL);
  set_up_streams();
  closefrom(3);
  execvpe(argv.front(), argv.data(), envp.data());
  _exit(127);
}

subprocess::~subprocess() {
  const std::lock_guard held{owned_children.lock};
  if (!exit_code_ && !owned_children.statuses.extract(pid_).mapped()) {
    kill(-pid_, SIGKILL);
    waitpid(pid_, nullptr, 0);
  }
}

void subprocess::signal(int number) const {
  if (!exit_code_)
    kill(pid_, number);
}

std::optional<int> subprocess::exit_code() {
  if (exit_code_)
    return exit_code_;
  const std::lock_guard held{owned_children.lock};
  const auto reaped = owned_children.statuses.at(pid_);
  if (int status = reaped.value_or(0); reaped || waitpid(pid_, &status, WNOHANG) == pid_) {
    exit_code_ = WIFEXITED(status) ? WEXITSTATUS(status) : 128 + WTERMSIG(status);
    owned_children.statuses.erase(pid_);
  }
  return exit_code_;
}

pid_t collect_child(int& status) {
  const std::lock_guard held{owned_children.lock};
  const auto child = waitpid(-1, &status, WNOHANG | WUNTRACED | WCONTINUED | __WALL);
  if (const auto owned = owned_children.statuses.find(child);
      owned != owned_children.statuses.end() && (WIFEXITED(status) || WIFSIGNALED(status)))
    owned->second = status;
  return child;
}

std::vector<std::string> own_environment() {
  std::vector<std::string> entries;
  for (char** entry = environ; *entry != nullptr; ++entry)
    entries.emplace_back(*entry);
  return entries;
}

} // namespace homonym
