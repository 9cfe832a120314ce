#include <csignal>
#include <cstdlib>
#include <poll.h>
#include <string_view>
#include <unistd.h>

#include <homonym/internal/runtime/cli/main_loop.hpp>

namespace homonym {
namespace {

constexpr std::size_t most_droppable_jobs = 1024;

sigset_t stop_signals() {
  sigset_t signals{};
  sigaddset(&signals, SIGINT);
  sigaddset(&signals, SIGTERM);
  return signals;
}

} // namespace

main_loop::main_loop() {
  const auto signals = stop_signals();
  pthread_sigmask(SIG_BLOCK, &signals, nullptr);
  signals_ = std::thread{[this] { await_signal(); }};
}

main_loop::~main_loop() {
  {
    const std::lock_guard held{lock_};
    finished_ = true;
  }
  wake_.notify_all();
  pthread_kill(signals_.native_handle(), SIGINT);
  signals_.join();
}

void main_loop::await_signal() {
  const auto signals = stop_signals();
  int number = 0;
  sigwait(&signals, &number);
  std::unique_lock held{lock_};
  stopping_ = true;
  wake_.notify_all();
  // A stalled disk or pipe must not keep it alive. A sudden end is only a crash, which is safe.
  if (!wake_.wait_for(held, std::chrono::milliseconds{1500}, [this] { return finished_; })) {
    constexpr std::string_view said = "homonym: stopping by force\n";
    if (pollfd log{STDERR_FILENO, POLLOUT}; poll(&log, 1, 0) == 1)
      std::ignore = write(STDERR_FILENO, said.data(), said.size());
    std::_Exit(static_cast<int>(forced_exit_));
  }
}

void main_loop::set_forced_exit(exit_code code) {
  const std::lock_guard held{lock_};
  forced_exit_ = code;
}

void main_loop::post(std::function<void()> job, bool may_be_dropped) {
  const std::lock_guard held{lock_};
  if (!may_be_dropped || jobs_.size() < most_droppable_jobs)
    jobs_.push_back(std::move(job));
  wake_.notify_all();
}

bool main_loop::run_next(std::optional<moment> deadline) {
  std::unique_lock held{lock_};
  const auto has_news = [this] { return stopping_ || !jobs_.empty(); };
  if (deadline)
    wake_.wait_until(held, *deadline, has_news);
  else
    wake_.wait(held, has_news);
  if (stopping_ || jobs_.empty())
    return false;
  const auto job = std::move(jobs_.front());
  jobs_.pop_front();
  held.unlock();
  job();
  return true;
}

} // namespace homonym
