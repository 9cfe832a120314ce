#include "support/child_process.hpp"

#include <csignal>
#include <sys/wait.h>
#include <thread>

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

int child_process::wait() {
  const bool ended = eventually([this] { return exit_code().has_value(); }, 240s);
  BOOST_REQUIRE_MESSAGE(ended, "the program did not end:\n" << out() << err());
  return exit_code().value_or(-1);
}

void child_process::freeze() {
  signal(SIGSTOP);
  siginfo_t stopped{};
  waitid(P_PID, static_cast<id_t>(pid()), &stopped, WSTOPPED | WEXITED | WNOWAIT);
}

finished_program run_program(const words& command) {
  child_process child{command};
  const int code = child.wait();
  return {code, child.out(), child.err()};
}
