#include <algorithm>
#include <condition_variable>
#include <mutex>
#include <poll.h>
#include <thread>
#include <unistd.h>
#include <utility>

#include <homonym/internal/runtime/base/line_writer.hpp>

namespace homonym {
namespace {

/// Returns what could not be written.
std::string_view write_all(int descriptor, std::string_view bytes) {
  while (!bytes.empty()) {
    if (const auto count = ::write(descriptor, bytes.data(), bytes.size()); count >= 0)
      bytes.remove_prefix(static_cast<std::size_t>(count));
    else if (pollfd room{descriptor, POLLOUT}; errno == EAGAIN)
      poll(&room, 1, -1);
    else if (errno != EINTR)
      break;
  }
  return bytes;
}

} // namespace

struct line_writer::queue {
  int descriptor = -1;
  std::function<std::string(std::uint64_t)> gap_line;
  std::mutex lock;
  std::condition_variable changed;
  std::string waiting;
  std::uint64_t dropped = 0;
  std::uint64_t gap = 0; // Dropped since the last line that is waiting.
  bool is_closing = false;
  bool has_ended = false;

  void drain() {
    std::unique_lock held{lock};
    while (!has_ended) {
      changed.wait(held, [this] { return is_closing || gap > 0 || !waiting.empty(); });
      auto lines = std::exchange(waiting, {});
      const auto missing = std::exchange(gap, 0);
      held.unlock();
      if (missing > 0 && gap_line)
        lines += gap_line(missing);
      const auto lost = std::ranges::count(write_all(descriptor, lines), '\n');
      held.lock();
      dropped += static_cast<std::uint64_t>(lost);
      has_ended = is_closing && waiting.empty();
    }
    changed.notify_all();
  }
};

line_writer::line_writer(int descriptor, std::function<std::string(std::uint64_t)> gap_line)
    : queue_(std::make_shared<queue>()) {
  queue_->descriptor = descriptor;
  queue_->gap_line = std::move(gap_line);
  // A write that is stuck cannot be called off, so the thread may outlive this object.
  std::thread{[own = queue_] { own->drain(); }}.detach();
}

line_writer::~line_writer() {
  std::unique_lock held{queue_->lock};
  queue_->is_closing = true;
  queue_->changed.notify_all();
  queue_->changed.wait_for(held, std::chrono::milliseconds{300},
                           [this] { return queue_->has_ended; });
}

void line_writer::write(std::string_view line) {
  const std::lock_guard held{queue_->lock};
  if (queue_->gap > 0 || queue_->waiting.size() > most_waiting_bytes) {
    ++queue_->dropped;
    ++queue_->gap;
  } else {
    queue_->waiting += line;
  }
  queue_->changed.notify_all();
}

std::uint64_t line_writer::dropped() const {
  const std::lock_guard held{queue_->lock};
  return queue_->dropped;
}

} // namespace homonym
