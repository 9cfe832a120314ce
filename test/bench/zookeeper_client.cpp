// ZooKeeper has no HTTP interface, so this takes the places of wrk and of `etcdctl lock`.
// Usage: zookeeper_client ADDRESS create CLIENTS SECONDS
//        zookeeper_client ADDRESS lock COMMAND

#include <algorithm>
#include <chrono>
#include <cstdlib>
#include <iostream>
#include <latch>
#include <semaphore>
#include <span>
#include <spawn.h>
#include <string>
#include <sys/wait.h>
#include <unistd.h>
#include <vector>

#define THREADED // The header hides its blocking calls otherwise.
#include <zookeeper/zookeeper.h>

namespace {

using steady_clock = std::chrono::steady_clock;

void require(bool holds, const char* otherwise) {
  if (holds)
    return;
  std::cerr << otherwise << '\n';
  std::_Exit(1);
}

void release_semaphore(zhandle_t* /*session*/, int /*type*/, int /*state*/, const char* /*path*/,
                       void* waiting) {
  static_cast<std::counting_semaphore<>*>(waiting)->release();
}

class session {
public:
  explicit session(const char* address)
      : handle_(zookeeper_init(address, release_semaphore, 10'000, nullptr, &news_, 0)) {
    while (zoo_state(handle_) != ZOO_CONNECTED_STATE)
      await_news();
  }
  session(const session&) = delete;
  session& operator=(const session&) = delete;
  ~session() { zookeeper_close(handle_); }

  zhandle_t* handle() const { return handle_; }
  void await_news() {
    require(news_.try_acquire_for(std::chrono::seconds{10}), "no news from ZooKeeper");
  }

private:
  std::counting_semaphore<> news_{0};
  zhandle_t* handle_;
};

/// Creates one fresh node after another, with 64 bytes in each.
struct creator {
  zhandle_t* handle;
  std::string prefix;
  steady_clock::time_point until;
  std::latch* ended;
  steady_clock::time_point asked_at;
  std::vector<double> latencies_ms;

  void ask() {
    static const std::string value(64, 'x');
    asked_at = steady_clock::now();
    const auto path = prefix + std::to_string(latencies_ms.size());
    zoo_acreate(handle, path.c_str(), value.data(), static_cast<int>(value.size()),
                &ZOO_OPEN_ACL_UNSAFE, 0, answered, this);
  }

  static void answered(int code, const char* /*path*/, const void* data) {
    require(code == ZOK, zerror(code));
    auto& self = *const_cast<creator*>(static_cast<const creator*>(data));
    const auto now = steady_clock::now();
    self.latencies_ms.push_back(
        std::chrono::duration<double, std::milli>{now - self.asked_at}.count());
    now < self.until ? self.ask() : self.ended->count_down();
  }
};

/// All clients share one connection, which is ZooKeeper's cheapest way.
void create(const char* address, int clients, int seconds) {
  const session shared{address};
  std::latch ended{clients};
  std::vector<creator> all;
  for (int each = 0; each < clients; ++each)
    all.push_back({shared.handle(),
                   '/' + std::to_string(getpid()) + '-' + std::to_string(each) + '-',
                   steady_clock::now() + std::chrono::seconds{seconds},
                   &ended,
                   {},
                   {}});
  for (auto& each : all)
    each.ask();
  ended.wait();
  std::vector<double> latencies;
  for (const auto& each : all)
    latencies.insert(latencies.end(), each.latencies_ms.begin(), each.latencies_ms.end());
  std::ranges::sort(latencies);
  std::cout << latencies.size() << ' ' << latencies[latencies.size() / 2] << '\n';
}

/// The recipe of ZooKeeper's manual: each waiter watches the one before it.
void run_locked(const char* address, std::span<char*> command) {
  session own{address};
  std::string made(64, '\0');
  const auto join_line = [&] {
    return zoo_create(own.handle(), "/job/turn-", nullptr, -1, &ZOO_OPEN_ACL_UNSAFE,
                      ZOO_EPHEMERAL | ZOO_SEQUENCE, made.data(),
                      static_cast<int>(made.size())) == ZOK;
  };
  if (!join_line()) {
    zoo_create(own.handle(), "/job", nullptr, -1, &ZOO_OPEN_ACL_UNSAFE, 0, nullptr, 0);
    require(join_line(), "cannot join the line");
  }
  made.resize(made.find('\0'));
  for (;;) {
    String_vector line{};
    require(zoo_get_children(own.handle(), "/job", 0, &line) == ZOK, "cannot see the line");
    std::string before;
    for (const char* name : std::span{line.data, static_cast<std::size_t>(line.count)})
      if (const auto path = "/job/" + std::string{name}; path < made)
        before = std::max(before, path);
    deallocate_String_vector(&line);
    if (before.empty())
      break;
    if (zoo_exists(own.handle(), before.c_str(), 1, nullptr) == ZOK)
      own.await_news();
  }
  pid_t child = 0;
  require(posix_spawnp(&child, command[0], nullptr, nullptr, command.data(), environ) == 0,
          "cannot run the command");
  waitpid(child, nullptr, 0);
  zoo_delete(own.handle(), made.c_str(), -1);
}

} // namespace

int main(int argc, char** argv) {
  const std::span words{argv, static_cast<std::size_t>(argc)};
  const std::string mode = argc > 3 ? words[2] : "";
  require(mode == "lock" || (mode == "create" && argc == 5),
          "ADDRESS create CLIENTS SECONDS, or ADDRESS lock COMMAND");
  zoo_set_debug_level(ZOO_LOG_LEVEL_ERROR);
  if (mode == "lock")
    run_locked(words[1], words.subspan(3));
  else
    create(words[1], std::atoi(words[3]), std::atoi(words[4]));
}
