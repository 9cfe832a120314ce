#include <csignal>
#include <cstdlib>
#include <unistd.h>
#include <utility>

#include <homonym/internal/runtime/cli/locking/descendants.hpp>
#include <homonym/internal/runtime/cli/main_loop.hpp>
#include <homonym/internal/runtime/cli/terminal.hpp>

namespace homonym {
namespace {

sigset_t handled_signals() {
  sigset_t signals{};
  for (const int number : {SIGINT, SIGTERM, SIGHUP, SIGCHLD})
    sigaddset(&signals, number);
  return signals;
}

} // namespace

main_loop::main_loop(main_loop_terms terms) : terms_(std::move(terms)) {
  const auto signals = handled_signals();
  pthread_sigmask(SIG_BLOCK, &signals, nullptr);
  signals_ = std::thread{[this] {
    await_stop_signal();
    enforce_stop();
  }};
}

main_loop::~main_loop() {
  {
    const std::lock_guard held{lock_};
    finished_ = true;
  }
  wake_.notify_all();
  begin_to_stop();
  signals_.join();
}

void main_loop::begin_to_stop() {
  if (terms_.command != nullptr)
    terms_.command->stop();
  else
    pthread_kill(signals_.native_handle(), SIGINT);
}

void main_loop::await_stop_signal() {
  if (terms_.command != nullptr) {
    const auto commands_end = terms_.command->attend([this] { post(terms_.on_commands_sigterm); });
    const std::lock_guard held{lock_};
    end_ = end_.value_or(commands_end);
    return;
  }
  const auto signals = handled_signals();
  for (int number = 0; number != SIGINT && number != SIGTERM;) {
    if (getpid() == 1)
      reap_descendants();
    number = sigwaitinfo(&signals, nullptr);
    const std::lock_guard held{lock_};
    has_hung_up_ = has_hung_up_ || number == SIGHUP;
    wake_.notify_all();
  }
}

void main_loop::enforce_stop() {
  std::unique_lock held{lock_};
  stopping_ = true;
  wake_.notify_all();
  // A stalled disk or pipe must not keep it alive. A sudden end is only a crash, which is safe.
  if (!wake_.wait_for(held, terms_.time_to_stop, [this] { return finished_; })) {
    print_last_words(last_words_, {});
    std::_Exit(static_cast<int>(carry_out(end_.value_or(ending{}))));
  }
}

void main_loop::begin_to_fail(std::string why) {
  {
    const std::lock_guard held{lock_};
    last_words_ = std::move(why);
    end_ = {exit_code::environment};
  }
  begin_to_stop();
}

bool main_loop::is_stopping() {
  const std::lock_guard held{lock_};
  return stopping_;
}

ending main_loop::end() {
  const std::lock_guard held{lock_};
  return end_.value_or(ending{});
}

void main_loop::set_forced_exit(exit_code code) {
  const std::lock_guard held{lock_};
  end_ = {code};
}

void main_loop::post(std::function<void()> job) {
  const std::lock_guard held{lock_};
  jobs_.push_back(std::move(job));
  wake_.notify_all();
}

bool main_loop::run_next(std::optional<moment> deadline) {
  std::unique_lock held{lock_};
  const auto has_news = [this] { return stopping_ || has_hung_up_ || !jobs_.empty(); };
  if (deadline)
    wake_.wait_until(held, *deadline, has_news);
  else
    wake_.wait(held, has_news);
  if (std::exchange(has_hung_up_, false))
    jobs_.push_back(terms_.on_hangup);
  if (stopping_ || jobs_.empty())
    return false;
  const auto job = std::move(jobs_.front());
  jobs_.pop_front();
  held.unlock();
  job();
  return true;
}

} // namespace homonym
