#pragma once

#include <condition_variable>
#include <deque>
#include <functional>
#include <mutex>
#include <thread>

#include <homonym/internal/messages/units.hpp>

namespace homonym {

/// A thread for work that may block. Its owner bounds the number of jobs, which must not throw.
class worker {
public:
  using job = std::function<void()>;

  /// `routine`, if given, runs once in every `interval`.
  explicit worker(job routine = {}, duration interval = std::chrono::seconds{1});
  worker(const worker&) = delete;
  worker& operator=(const worker&) = delete;

  /// Waits for the jobs that it has.
  ~worker();

  void post(job added);

private:
  void serve(const job& routine, duration interval);

  std::mutex lock_;
  std::condition_variable wake_;
  std::deque<job> jobs_;
  bool is_stopping_ = false;
  std::thread thread_;
};

} // namespace homonym
