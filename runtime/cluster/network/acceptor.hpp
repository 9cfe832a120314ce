#pragma once

#include <atomic>
#include <functional>
#include <memory>
#include <thread>

#include <homonym/internal/runtime/base/notice.hpp>
#include <homonym/internal/runtime/cluster/network/address.hpp>

namespace homonym {

struct accepted_connection {
  descriptor socket;
  host_port remote;
};

/// Accepts connections on its own thread. CAF's acceptor would spin when file descriptors run out.
class acceptor {
public:
  /// The most connections that the handler may hold at a time. Further ones wait in the kernel's
  /// accept queue.
  static constexpr long most_in_hand = 8;

  using handler = std::function<void(std::shared_ptr<accepted_connection>)>;

  /// `take` and `notice` are called on that thread, and never after the destructor.
  acceptor(descriptor listening, handler take, notice_sink notice);
  acceptor(const acceptor&) = delete;
  acceptor& operator=(const acceptor&) = delete;
  ~acceptor();

private:
  void serve(const handler& take, const notice_sink& notice);

  descriptor listening_;
  std::atomic<bool> is_stopping_ = false;
  std::thread thread_;
};

/// Describes a failure of `accept` for the log. Returns an empty string if `error` concerns only
/// that one connection.
std::string describe_accept_failure(int error);

} // namespace homonym
