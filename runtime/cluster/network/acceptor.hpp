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

/// Takes connections on a thread of its own. CAF's would spin when descriptors run out.
class acceptor {
public:
  /// So many may be handed out and not yet let go of. The rest wait in the kernel's queue.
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

/// For the log, when `accept` has failed with `error`. Empty if it was only that connection's
/// fault.
std::string describe_accept_failure(int error);

} // namespace homonym
