#include <chrono>
#include <mutex>
#include <poll.h>
#include <system_error>
#include <thread>

#include <homonym/internal/runtime/base/errors.hpp>
#include <homonym/internal/runtime/cluster/network/dialler.hpp>

namespace homonym {
namespace {

constexpr std::size_t most_addresses_of_a_name = 64;
constexpr std::chrono::milliseconds connect_timeout{1500};

/// Connects to all addresses of `target` in parallel, except those in `skip`. Blocks.
dial_result dial_now(const host_port& target, const std::set<host_port>& skip) {
  dial_result result{{target}};
  const auto fail = [&result](const host_port& address, int error) {
    if (error != ETIMEDOUT)
      result.refusing.push_back(address);
    result.failure = std::generic_category().message(error);
  };
  std::vector<std::pair<host_port, descriptor>> started;
  try {
    for (const auto& address : resolve(target)) {
      result.addresses.push_back(address.numeric());
      if (skip.contains(address.numeric()) || started.size() == most_addresses_of_a_name)
        continue;
      descriptor socket{
          ::socket(address.storage.ss_family, SOCK_STREAM | SOCK_NONBLOCK | SOCK_CLOEXEC, 0)};
      // This socket's ephemeral port may be one that a node on this machine is about to listen on.
      // `SO_REUSEADDR` lets that node still bind it.
      const int on = 1;
      setsockopt(socket.get(), SOL_SOCKET, SO_REUSEADDR, &on, sizeof on);
      if (connect(socket.get(), address.raw(), address.length) == 0 || errno == EINPROGRESS)
        started.emplace_back(address.numeric(), std::move(socket));
      else
        fail(address.numeric(), errno);
    }
  } catch (const environment_error& failure) {
    result.failure = failure.what();
  }
  const auto deadline = std::chrono::steady_clock::now() + connect_timeout;
  for (auto& each : started) {
    const auto left =
        std::chrono::ceil<std::chrono::milliseconds>(deadline - std::chrono::steady_clock::now());
    pollfd waiting{each.second.get(), POLLOUT};
    int error = ETIMEDOUT;
    socklen_t size = sizeof error;
    if (poll(&waiting, 1, std::max(0, static_cast<int>(left.count()))) == 1)
      getsockopt(waiting.fd, SOL_SOCKET, SO_ERROR, &error, &size);
    if (error != 0) {
      fail(each.first, error);
      continue;
    }
    // A connection to an address of this machine comes from that address, or from loopback.
    if (socket_address source; getsockname(waiting.fd, source.raw(), &source.length) == 0 &&
                               (source.is_loopback() || source.numeric().host == each.first.host))
      result.local.push_back(each.first);
    result.connected.push_back(std::move(each));
  }
  return result;
}

} // namespace

struct dialler::mailbox {
  std::mutex lock;
  std::function<void(dial_result)> report;

  void deliver(dial_result result) {
    const std::lock_guard held{lock};
    if (report)
      report(std::move(result));
  }
};

dialler::dialler(std::function<void(dial_result)> report) : mailbox_(std::make_shared<mailbox>()) {
  mailbox_->report = std::move(report);
}

dialler::~dialler() {
  const std::lock_guard held{mailbox_->lock};
  mailbox_->report = nullptr;
}

void dialler::dial(host_port target, std::set<host_port> skip) {
  try {
    std::thread{[to = mailbox_, target, skip = std::move(skip)] {
      to->deliver(dial_now(target, skip));
    }}.detach();
  } catch (const std::system_error& failure) {
    mailbox_->deliver({{.target = std::move(target), .failure = failure.what()}});
  }
}

} // namespace homonym
