#include <poll.h>
#include <system_error>

#include <fmt/format.h>

#include <homonym/internal/runtime/cluster/network/acceptor.hpp>

namespace homonym {

acceptor::acceptor(descriptor listening, handler take, notice_sink notice)
    : listening_(std::move(listening)),
      thread_([this, take = std::move(take), notice = std::move(notice)] { serve(take, notice); }) {
}

acceptor::~acceptor() {
  is_stopping_ = true;
  shutdown(listening_.get(), SHUT_RDWR); // Ends the `poll`.
  thread_.join();
}

void acceptor::serve(const handler& take, const notice_sink& notice) {
  using namespace std::chrono_literals;
  const auto in_hand = std::make_shared<int>();
  std::chrono::steady_clock::time_point next_notice;
  for (pollfd waiting{listening_.get(), POLLIN}; poll(&waiting, 1, -1), !is_stopping_;) {
    if (in_hand.use_count() > most_in_hand) {
      std::this_thread::sleep_for(1ms);
      continue;
    }
    socket_address remote;
    descriptor socket{
        accept4(listening_.get(), remote.raw(), &remote.length, SOCK_NONBLOCK | SOCK_CLOEXEC)};
    if (socket.get() >= 0) {
      take({new accepted_connection{std::move(socket), remote.numeric()},
            [in_hand](accepted_connection* done) { delete done; }});
    } else if (const auto why = describe_accept_failure(errno); !why.empty()) {
      if (const auto now = std::chrono::steady_clock::now(); now >= next_notice) {
        next_notice = now + 1min;
        notice(notice_level::warning, "cannot take a peer's connection: " + why);
      }
      std::this_thread::sleep_for(100ms);
    }
  }
}

std::string describe_accept_failure(int error) {
  if (error == EMFILE)
    return fmt::format("this node is out of file descriptors; raise its limit of {}",
                       descriptor_limit());
  const bool lasts = error == ENFILE || error == ENOBUFS || error == ENOMEM;
  return lasts ? std::generic_category().message(error) : "";
}

} // namespace homonym
