#include <condition_variable>
#include <future>
#include <map>
#include <mutex>
#include <thread>

#include <homonym/internal/runtime/lab/explore/in_parallel.hpp>

namespace homonym {

void in_parallel(std::uint64_t count, unsigned jobs,
                 const std::function<std::function<bool()>(std::uint64_t)>& work) {
  constexpr std::uint64_t most_ahead = 4096;
  std::mutex lock;
  std::condition_variable has_room;
  std::map<std::uint64_t, std::function<bool()>> finished;
  std::uint64_t begun = 0;
  std::uint64_t continued = 0;
  const auto worker = [&] {
    std::unique_lock held{lock};
    try {
      while (begun < count) {
        const auto index = begun++;
        held.unlock();
        auto continuation = work(index);
        held.lock();
        finished.emplace(index, std::move(continuation));
        while (continued < count && finished.contains(continued))
          if (!finished.extract(continued++).mapped()())
            count = 0;
        has_room.notify_all();
        has_room.wait(held, [&] { return begun >= count || begun - continued < most_ahead; });
      }
    } catch (...) {
      if (!held)
        held.lock();
      count = 0;
      has_room.notify_all();
      throw;
    }
  };
  std::vector<std::future<void>> workers(
      jobs > 0 ? jobs : std::max(1U, std::thread::hardware_concurrency()));
  for (auto& each : workers)
    each = std::async(std::launch::async, worker);
  for (auto& each : workers)
    each.get();
}

} // namespace homonym
