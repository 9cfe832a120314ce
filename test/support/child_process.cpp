#include "support/child_process.hpp"

#include <csignal>
#include <fcntl.h>
#include <sys/prctl.h>
#include <sys/wait.h>
#include <thread>
#include <unistd.h>

bool eventually(const std::function<bool()>& condition, std::chrono::seconds patience) {
  const auto deadline = std::chrono::steady_clock::now() + patience;
  while (!condition()) {
    if (std::chrono::steady_clock::now() > deadline)
      return false;
    std::this_thread::sleep_for(3ms);
  }
  return true;
}

words operator+(words first, const words& second) {
  first.insert(first.end(), second.begin(), second.end());
  return first;
}

child_process::child_process(const words& command) {
  const auto out_path = files_.write("out", "");
  const auto err_path = files_.write("err", "");
  auto arguments = command;
  std::vector<char*> pointers;
  for (auto& argument : arguments)
    pointers.push_back(argument.data());
  pointers.push_back(nullptr);
  pid_ = fork();
  if (pid_ == 0) {
    prctl(PR_SET_PDEATHSIG, SIGKILL);
    dup2(open("/dev/null", O_RDONLY), STDIN_FILENO);
    dup2(open(out_path.c_str(), O_WRONLY), STDOUT_FILENO);
    dup2(open(err_path.c_str(), O_WRONLY), STDERR_FILENO);
    close_range(3, ~0U, 0);
    execvp(pointers.front(), pointers.data());
    _exit(127);
  }
  BOOST_REQUIRE(pid_ > 0);
}

child_process::~child_process() {
  if (!exit_code_) {
    kill(pid_, SIGKILL);
    waitpid(pid_, nullptr, 0);
  }
}

void child_process::signal(int number) const {
  if (!exit_code_)
    kill(pid_, number);
}

std::optional<int> child_process::exit_code() {
  int status = 0;
  if (!exit_code_ && waitpid(pid_, &status, WNOHANG) == pid_)
    exit_code_ = WIFEXITED(status) ? WEXITSTATUS(status) : 128 + WTERMSIG(status);
  return exit_code_;
}

int child_process::wait() {
  const bool ended = eventually([this] { return exit_code().has_value(); }, 240s);
  BOOST_REQUIRE_MESSAGE(ended, "the program did not end:\n" << out() << err());
  return exit_code_.value_or(-1);
}

finished_program run_program(const words& command) {
  child_process child{command};
  const int code = child.wait();
  return {code, child.out(), child.err()};
}
