#include <homonym/internal/runtime/base/worker.hpp>

namespace homonym {

worker::worker(job routine, duration interval)
    : thread_([this, routine = std::move(routine), interval] { serve(routine, interval); }) {}

worker::~worker() {
  post([this] { is_stopping_ = true; });
  thread_.join();
}

void worker::post(job added) {
  {
    const std::lock_guard held{lock_};
    jobs_.push_back(std::move(added));
  }
  wake_.notify_one();
}

void worker::serve(const job& routine, duration interval) {
  using clock = std::chrono::steady_clock;
  const auto has_jobs = [this] { return !jobs_.empty(); };
  for (auto due = clock::now() + interval; !is_stopping_;) {
    std::unique_lock held{lock_};
    if (!routine) {
      wake_.wait(held, has_jobs);
    } else if (clock::now() >= due || !wake_.wait_until(held, due, has_jobs)) {
      held.unlock();
      routine();
      due = clock::now() + interval;
      continue;
    }
    const auto next = std::move(jobs_.front());
    jobs_.pop_front();
    held.unlock();
    next();
  }
}

} // namespace homonym
