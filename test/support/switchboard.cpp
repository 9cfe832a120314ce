#include "support/switchboard.hpp"

#include <array>
#include <list>
#include <netinet/in.h>
#include <netinet/tcp.h>
#include <poll.h>

#include <homonym/internal/actors/random_source.hpp>
#include <homonym/internal/messages/wire.hpp>
#include <homonym/internal/runtime/cluster/network/hello.hpp>

namespace {

struct patch_cord {
  std::array<descriptor, 2> ends; // The caller's first.
  std::array<std::string, 2> unsent;
  int callee = 0;
  int caller = 0;
  bool broken = false;
};

/// From the port that a hello advertises.
int caller_in(std::string_view first_bytes) try {
  wire_reader reader{first_bytes.substr(std::min<std::size_t>(10, first_bytes.size()))};
  return reader.next<hello>().self.address.port % 100;
} catch (const wire_error&) {
  return 0;
}

} // namespace

switchboard::switchboard(const cluster& nodes, int count) : nodes_(nodes) {
  for (int node = 1; node <= count; ++node)
    listeners_.push_back(
        listen_on(resolve(host_port::parse(nodes.spare_address(node))).front()).socket);
  thread_ = std::thread{[this] { relay(); }};
}

switchboard::~switchboard() {
  stopping_ = true;
  thread_.join();
}

words switchboard::options_for(int node) const {
  words options{"--advertise", nodes_.spare_address(node)};
  for (int seed = 1; seed <= std::ssize(listeners_); ++seed)
    options = options + words{"--join", nodes_.spare_address(seed)};
  return options;
}

void switchboard::relay() {
  random_source random{1};
  std::list<patch_cord> cords;
  const auto carry = [&](patch_cord& cord, std::size_t from) {
    std::array<char, 16384> block{};
    auto& unsent = cord.unsent.at(from);
    const auto count = recv(cord.ends.at(from).get(), block.data(), block.size(), MSG_DONTWAIT);
    cord.broken = cord.broken || count == 0 || (count < 0 && errno != EAGAIN);
    unsent.append(block.data(), static_cast<std::size_t>(std::max<ssize_t>(0, count)));
    if (count > 0 && from == 0 && cord.caller == 0)
      cord.caller = caller_in(unsent);
    if (const auto odds = cut_one_in.load(); count > 0 && odds > 0 && random.below(odds) == 0) {
      unsent.resize(random.below(unsent.size() + 1));
      cord.broken = true;
      ++cuts;
    }
    if (const int alone = isolated; alone != 0 && (cord.caller == alone || cord.callee == alone)) {
      cord.broken = true;
    } else if (!unsent.empty()) {
      const auto sent = send(cord.ends.at(1 - from).get(), unsent.data(), unsent.size(),
                             MSG_DONTWAIT | MSG_NOSIGNAL);
      unsent.erase(0, static_cast<std::size_t>(std::max<ssize_t>(0, sent)));
    }
  };
  while (!stopping_) {
    std::vector<pollfd> watched;
    for (const auto& listener : listeners_)
      watched.push_back({listener.get(), POLLIN});
    for (const auto& cord : cords)
      for (const auto& end : cord.ends)
        watched.push_back({end.get(), POLLIN});
    poll(watched.data(), watched.size(), 10);
    for (int node = 1; node <= std::ssize(listeners_); ++node) {
      const int listener = listeners_[static_cast<std::size_t>(node - 1)].get();
      descriptor caller{accept4(listener, nullptr, nullptr, SOCK_CLOEXEC)};
      if (caller.get() < 0)
        continue;
      const int callee = round_robin_over != 0 ? 1 + static_cast<int>(calls % round_robin_over)
                         : leads_to != 0       ? leads_to.load()
                                               : node;
      cords.push_back({{std::move(caller), connect_to(nodes_.peer_address(callee))}, {}, callee});
      ++calls;
      for (const int on = 1; const auto& end : cords.back().ends)
        setsockopt(end.get(), IPPROTO_TCP, TCP_NODELAY, &on, sizeof on);
    }
    for (auto& cord : cords)
      for (const std::size_t from : {0U, 1U})
        carry(cord, from);
    cords.remove_if([](const patch_cord& cord) { return cord.broken; });
  }
}
