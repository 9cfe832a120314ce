// Runs a command with every fsync and fdatasync delayed. A filter in the kernel stops only those
// calls, so it costs nothing else, and works for Go programs, which LD_PRELOAD does not.
// Usage: slow_syncs MICROSECONDS COMMAND...

#include <array>
#include <chrono>
#include <csignal>
#include <cstddef>
#include <cstdio>
#include <cstdlib>
#include <linux/filter.h>
#include <linux/seccomp.h>
#include <sys/ioctl.h>
#include <sys/prctl.h>
#include <sys/syscall.h>
#include <thread>
#include <unistd.h>

namespace {

int stop_syncs() {
  std::array<sock_filter, 5> steps{{
      BPF_STMT(BPF_LD | BPF_W | BPF_ABS, offsetof(seccomp_data, nr)),
      BPF_JUMP(BPF_JMP | BPF_JEQ | BPF_K, SYS_fsync, 2, 0),
      BPF_JUMP(BPF_JMP | BPF_JEQ | BPF_K, SYS_fdatasync, 1, 0),
      BPF_STMT(BPF_RET | BPF_K, SECCOMP_RET_ALLOW),
      BPF_STMT(BPF_RET | BPF_K, SECCOMP_RET_USER_NOTIF),
  }};
  sock_fprog program{steps.size(), steps.data()};
  prctl(PR_SET_NO_NEW_PRIVS, 1, 0, 0, 0);
  return static_cast<int>(
      syscall(SYS_seccomp, SECCOMP_SET_MODE_FILTER, SECCOMP_FILTER_FLAG_NEW_LISTENER, &program));
}

[[noreturn]] void release_late(int listener, std::chrono::microseconds delay) {
  for (;;) {
    seccomp_notif stopped{};
    if (ioctl(listener, SECCOMP_IOCTL_NOTIF_RECV, &stopped) != 0)
      continue;
    std::this_thread::sleep_for(delay);
    seccomp_notif_resp go_on{.id = stopped.id, .flags = SECCOMP_USER_NOTIF_FLAG_CONTINUE};
    ioctl(listener, SECCOMP_IOCTL_NOTIF_SEND, &go_on);
  }
}

} // namespace

int main(int argc, char** argv) {
  const int listener = argc > 2 ? stop_syncs() : -1;
  if (listener < 0) {
    std::perror("slow_syncs MICROSECONDS COMMAND...");
    return 2;
  }
  if (fork() == 0) {
    prctl(PR_SET_PDEATHSIG, SIGKILL);
    const std::chrono::microseconds delay{std::atol(argv[1])};
    // Both stores sync from two threads at once.
    std::thread{release_late, listener, delay}.detach();
    release_late(listener, delay);
  }
  execvp(argv[2], argv + 2);
  std::perror(argv[2]);
  return 2;
}
