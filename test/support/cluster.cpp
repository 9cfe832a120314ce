#include "support/cluster.hpp"

#include <array>
#include <unistd.h>

#include <homonym/internal/runtime/base/errors.hpp>
#include <homonym/internal/runtime/cluster/http/api_forms.hpp>

cluster::cluster() {
  static int made = 0;
  const auto pid = getpid();
  host_ = "127." + std::to_string(1 + pid / 256 % 250) + '.' + std::to_string(pid % 256) + '.' +
          std::to_string(1 + made++ % 250);
}

words cluster::joining(int count) const {
  words seeds;
  for (int node = 1; node <= count; ++node)
    seeds = seeds + words{"--join", peer_address(node)};
  return seeds;
}

child_process& cluster::start(int node, const words& options) {
  kill(node);
  options_[node] = options;
  const words common{HOMONYM_COMMAND,    "node",  "--listen",
                     peer_address(node), "--api", api_address(node)};
  return *(nodes_[node] = std::make_unique<child_process>(common + options));
}

void cluster::start_voters(int count, const std::function<words(int)>& more) {
  std::vector<int> all;
  for (int node = 1; node <= count; ++node) {
    start(node, words{"--size", std::to_string(count), "--data-dir", data_dir(node)} +
                    (more ? more(node) : words{"--id", "clone"} + joining(count)));
    all.push_back(node);
  }
  await_status(all, "\"voters_reachable\":" + std::to_string(count));
}

api_reply cluster::call(int node, const std::string& method, const std::string& target,
                        const std::string& body) const {
  try {
    return call_api({api_address(node), method, target, body, "", 40s});
  } catch (const environment_error& failure) {
    return {0, failure.what()};
  }
}

api_reply cluster::put(int node, const std::string& key, const std::string& proposed,
                       const std::string& timeout) const {
  return call(node, "PUT", "/v1/decisions/" + percent_encoded(key) + "?timeout=" + timeout,
              proposed);
}

api_reply cluster::get(int node, const std::string& key, const std::string& timeout) const {
  return call(node, "GET", "/v1/decisions/" + percent_encoded(key) + "?timeout=" + timeout);
}

void cluster::await(const std::function<bool()>& condition, const std::string& what) {
  if (eventually(condition, 40s))
    return;
  std::string logs;
  for (const auto& [number, node] : nodes_)
    logs += "node " + std::to_string(number) + ":\n" + node->out() + node->err();
  BOOST_FAIL("never saw " << what << '\n' << logs);
}

void cluster::await_status(const std::vector<int>& nodes, const std::string& part) {
  const auto has_it = [&](int node) {
    return mentions(call(node, "GET", "/v1/status").body, part);
  };
  await([&] { return std::ranges::all_of(nodes, has_it); }, part);
}

void cluster::await_log(int node, const std::string& part) {
  await([&] { return mentions((*this)[node].err(), part); }, part);
}

descriptor connect_to(const std::string& address) {
  const auto target = resolve(host_port::parse(address)).front();
  descriptor opened{socket(target.storage.ss_family, SOCK_STREAM | SOCK_CLOEXEC, 0)};
  const timeval patience{30, 0};
  setsockopt(opened.get(), SOL_SOCKET, SO_RCVTIMEO, &patience, sizeof patience);
  return connect(opened.get(), target.raw(), target.length) == 0 ? std::move(opened) : descriptor{};
}

std::string exchange_with(const std::string& address, std::string_view bytes) {
  const auto opened = connect_to(address);
  BOOST_REQUIRE(opened.get() >= 0);
  send(opened.get(), bytes.data(), bytes.size(), MSG_NOSIGNAL);
  std::string received;
  std::array<char, 4096> block{};
  for (ssize_t count = 1; count > 0;) {
    count = recv(opened.get(), block.data(), block.size(), 0);
    BOOST_REQUIRE_MESSAGE(count >= 0 || errno != EAGAIN, "the connection was left open");
    received.append(block.data(), static_cast<std::size_t>(std::max<ssize_t>(0, count)));
  }
  return received;
}
