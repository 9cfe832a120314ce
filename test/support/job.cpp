#include "support/job.hpp"

#include <csignal>
#include <fcntl.h>
#include <filesystem>
#include <sys/ioctl.h>
#include <sys/wait.h>
#include <unistd.h>

job::job(const words& command, bool on_a_terminal) {
  auto device = path("output");
  if (on_a_terminal) {
    terminal_ = descriptor{posix_openpt(O_RDWR | O_NOCTTY | O_CLOEXEC | O_NONBLOCK)};
    BOOST_REQUIRE(unlockpt(terminal_.get()) == 0);
    device = ptsname(terminal_.get());
  }
  auto copied = command;
  std::vector<char*> arguments;
  for (auto& word : copied)
    arguments.push_back(word.data());
  arguments.push_back(nullptr);
  const auto folder = path("");
  pid_ = fork();
  BOOST_REQUIRE(pid_ >= 0);
  if (pid_ > 0)
    return;
  // The first terminal that the leader of a session opens becomes its controlling one.
  setsid();
  const int opened = open(device.c_str(), O_RDWR | O_CREAT | O_APPEND | O_CLOEXEC, 0600);
  dup2(on_a_terminal ? opened : open("/dev/null", O_RDONLY | O_CLOEXEC), STDIN_FILENO);
  dup2(opened, STDOUT_FILENO);
  dup2(opened, STDERR_FILENO);
  for (int number = 1; number < NSIG; ++number)
    std::signal(number, SIG_DFL);
  if (chdir(folder.c_str()) == 0)
    execvp(arguments.front(), arguments.data());
  _exit(127);
}

job::~job() {
  for (const auto each : processes())
    kill(each, SIGKILL);
  waitpid(pid_, nullptr, 0);
}

std::vector<pid_t> job::processes() const {
  std::vector<pid_t> found;
  for (const auto& entry : std::filesystem::directory_iterator{"/proc"})
    if (const pid_t each = std::atoi(entry.path().filename().c_str());
        each > 0 && getsid(each) == pid_)
      found.push_back(each);
  return found;
}

void job::type(std::string_view keys) const {
  BOOST_REQUIRE(::write(terminal_.get(), keys.data(), keys.size()) == std::ssize(keys));
}

void job::resize_terminal() const {
  const winsize larger{50, 132};
  BOOST_REQUIRE(ioctl(terminal_.get(), TIOCSWINSZ, &larger) == 0);
}

std::string job::file(const std::string& name) const {
  return std::filesystem::exists(path(name)) ? contents_of(path(name)) : "";
}

void job::await_lines(const std::string& name, std::ptrdiff_t count) const {
  BOOST_REQUIRE_MESSAGE(
      eventually([&] { return std::ranges::count(file(name), '\n') >= count; }, 20s),
      name << " has only: " << file(name) << file("output"));
}

std::string job::await_change() {
  int status = 0;
  BOOST_REQUIRE(eventually([&] { return waitpid(pid_, &status, WNOHANG | WUNTRACED) > 0; }, 20s));
  if (WIFSTOPPED(status))
    return "stopped " + std::to_string(WSTOPSIG(status));
  return WIFSIGNALED(status) ? "signal " + std::to_string(WTERMSIG(status))
                             : "exit " + std::to_string(WEXITSTATUS(status));
}

std::string job::output() {
  auto all = file("output");
  std::array<char, 4096> block{};
  for (ssize_t count = 0; (count = read(terminal_.get(), block.data(), block.size())) > 0;)
    all.append(block.data(), static_cast<std::size_t>(count));
  return all;
}
