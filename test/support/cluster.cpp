#include "support/cluster.hpp"

#include <array>
#include <sys/resource.h>
#include <unistd.h>

#include <homonym/internal/messages/wire.hpp>
#include <homonym/internal/runtime/base/errors.hpp>
#include <homonym/internal/runtime/cluster/http/query.hpp>
#include <homonym/internal/runtime/cluster/network/frame_stream.hpp>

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
  return *(nodes_[node] = std::make_unique<child_process>(wrappers_[node] + common + options));
}

void cluster::make_faulty(int node) {
  const auto folder = path("faults" + std::to_string(node));
  std::filesystem::create_directory(folder);
  wrap(node, {"env", "LD_PRELOAD=" HOMONYM_FAULTS_LIBRARY, "HOMONYM_FAULTS=" + folder});
}

void cluster::set_fault(int node, const std::string& fault, bool present) const {
  const auto flag = write("faults" + std::to_string(node) + '/' + fault, "");
  if (!present)
    std::filesystem::remove(flag);
}

void cluster::limit_file_size(int node, std::uint64_t bytes) {
  const rlimit limit{bytes, RLIM_INFINITY};
  BOOST_REQUIRE(prlimit((*this)[node].pid(), RLIMIT_FSIZE, &limit, nullptr) == 0);
}

double cluster::metric(int node, const std::string& name) const {
  const auto all = call(node, "GET", "/metrics").body;
  const auto line = "\nhomonym_" + name + ' ';
  BOOST_REQUIRE(mentions(all, line));
  return std::stod(all.substr(all.find(line) + line.size()));
}

void cluster::start_voters(int count, const std::function<words(int)>& more) {
  std::vector<int> all;
  for (int node = 1; node <= count; ++node) {
    start(node, words{"--size", std::to_string(count), "--data-dir", data_dir(node)} +
                    (more ? more(node) : words{"--id", "clone"} + joining(count)));
    all.push_back(node);
  }
  await_status(all, "\"voters_reachable\":" + std::to_string(count));
  note_first_revision(1);
}

void cluster::note_first_revision(int node) {
  first_revision_ = static_cast<std::uint64_t>(metric(node, "revision"));
}

api_reply cluster::call(int node, const std::string& method, const std::string& target,
                        const std::string& body) const {
  try {
    return api_client{{api_address(node)}}.call({method, target, body, 40s});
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

void cluster::await_health(int node, unsigned status, const std::string& part) {
  const auto has_it = [&] {
    const auto health = call(node, "GET", "/healthz");
    return health.status == status && mentions(health.body, part);
  };
  await(has_it, "health " + std::to_string(status) + ' ' + part);
}

void cluster::await_ready(int node) {
  await([&] { return call(node, "GET", "/readyz").status == 200; }, "readiness");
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

std::string greeting_of(peer_id peer, std::uint64_t size, const std::string& address) {
  frame_stream stream;
  stream.send(frame_kind::hello, to_wire(hello{{"homonym", size, "an ordinary node"},
                                               {peer, host_port::parse(address)}}));
  return std::string{stream.take_output()};
}

std::string exchange_with(const std::string& address, std::string_view bytes, bool then_hang_up) {
  const auto opened = connect_to(address);
  BOOST_REQUIRE(opened.get() >= 0);
  send(opened.get(), bytes.data(), bytes.size(), MSG_NOSIGNAL);
  if (then_hang_up)
    shutdown(opened.get(), SHUT_WR);
  std::string received;
  std::array<char, 4096> block{};
  for (ssize_t count = 1; count > 0;) {
    count = recv(opened.get(), block.data(), block.size(), 0);
    BOOST_REQUIRE_MESSAGE(count >= 0 || errno != EAGAIN, "the connection was left open");
    received.append(block.data(), static_cast<std::size_t>(std::max<ssize_t>(0, count)));
  }
  return received;
}
