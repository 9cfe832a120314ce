#include <charconv>

#include <boost/beast/core/flat_buffer.hpp>
#include <boost/beast/http/parser.hpp>
#include <boost/beast/http/string_body.hpp>
#include <fmt/format.h>

#include <homonym/internal/messages/wire.hpp>
#include <homonym/internal/runtime/cluster/http/http_exchange.hpp>
#include <homonym/internal/runtime/cluster/network/tls.hpp>

namespace homonym {

struct http_exchange::state {
  [[noreturn]] void fail_to_connect(int error) const {
    throw node_unreachable{
        fmt::format("cannot reach a node at {}: {}; is one running with that --api?",
                    to.name.text(), std::generic_category().message(error))};
  }

  void begin_to_connect() {
    socket = descriptor{
        ::socket(to.address.storage.ss_family, SOCK_STREAM | SOCK_NONBLOCK | SOCK_CLOEXEC, 0)};
    // The port that this borrows may be one that a node on this machine is about to listen on.
    const int on = 1;
    setsockopt(socket.get(), SOL_SOCKET, SO_REUSEADDR, &on, sizeof on);
    if (socket.get() < 0 ||
        (connect(socket.get(), to.address.raw(), to.address.length) != 0 && errno != EINPROGRESS))
      fail_to_connect(errno);
  }

  void finish_connecting() {
    int error = 0;
    socklen_t size = sizeof error;
    if (getsockopt(socket.get(), SOL_SOCKET, SO_ERROR, &error, &size) != 0 || error != 0)
      fail_to_connect(error);
    is_connected = true;
  }

  void send_some() {
    if (tls)
      tls->encrypt(request, leaving); // It takes the request only after the handshake.
    else
      leaving += std::exchange(request, {});
    const auto count =
        leaving.empty() ? 0 : send(socket.get(), leaving.data(), leaving.size(), MSG_NOSIGNAL);
    // An error is left for the next read, since the node may have said why before it closed.
    if (count >= 0 || errno != EAGAIN)
      leaving.erase(0, count >= 0 ? static_cast<std::size_t>(count) : leaving.size());
  }

  void receive_some() try {
    std::string received(std::size_t{16} << 10U, '\0');
    const auto count = recv(socket.get(), received.data(), received.size(), 0);
    if (count < 0 && errno == EAGAIN)
      return;
    if (count <= 0)
      throw connection_lost{fmt::format("the node at {} closed the connection", to.name.text())};
    received.resize(static_cast<std::size_t>(count));
    if (tls)
      tls->decrypt(std::exchange(received, {}), received);
    input.commit(
        boost::asio::buffer_copy(input.prepare(received.size()), boost::asio::buffer(received)));
    boost::system::error_code error;
    while (input.size() > 0 && !error && !parser.is_done())
      input.consume(parser.put(input.data(), error));
    if (error && error != boost::beast::http::error::need_more)
      throw environment_error{
          fmt::format("{} does not speak HTTP; --api is not the port of --listen", to.name.text())};
  } catch (const wire_error& error) {
    throw environment_error{
        fmt::format("cannot speak HTTPS to {}: {}", to.name.text(), error.what())};
  }

  /// A failure waits for `take_reply`, so that one bad node does not end a client's other
  /// exchanges.
  template <class Step>
  void attempt(Step step) {
    try {
      step();
    } catch (const environment_error&) {
      failure = std::current_exception();
    }
  }

  api_endpoint to;
  std::string request;
  std::string leaving;
  std::optional<tls_session> tls;
  descriptor socket;
  bool is_connected = false;
  boost::beast::flat_buffer input;
  boost::beast::http::response_parser<boost::beast::http::string_body> parser;
  std::exception_ptr failure;
};

http_exchange::http_exchange(const api_endpoint& to, const api_access& access, const api_call& call)
    : state_(std::make_unique<state>()) {
  const auto header = [](std::string_view start, const std::string& text) {
    return text.empty() ? "" : fmt::format("{}{}\r\n", start, text);
  };
  state_->to = to;
  state_->request = fmt::format(
      "{} {} HTTP/1.1\r\nHost: {}\r\nConnection: close\r\n{}{}Content-Length: {}\r\n\r\n{}",
      call.method, call.target, to.name.text(), header("Authorization: Bearer ", access.token),
      header("Homonym-Cluster: ", call.cluster), call.body.size(), call.body);
  state_->parser.eager(true);
  state_->parser.body_limit(call.on_piece ? UINT64_MAX : std::uint64_t{64} << 20U);
  if (to.is_https)
    state_->tls = open_https(to.name.host, access.ca);
  state_->attempt([this] { state_->begin_to_connect(); });
}

http_exchange::http_exchange(http_exchange&& other) noexcept = default;
http_exchange::~http_exchange() = default;

const api_endpoint& http_exchange::endpoint() const {
  return state_->to;
}

pollfd http_exchange::awaited() const {
  const bool wants_to_send = !state_->is_connected || !state_->leaving.empty();
  return {is_over() ? -1 : state_->socket.get(),
          static_cast<short>(POLLIN | (wants_to_send ? POLLOUT : 0))};
}

void http_exchange::advance() {
  state_->attempt([this] {
    if (state_->is_connected)
      state_->receive_some();
    else
      state_->finish_connecting();
    state_->send_some();
  });
}

bool http_exchange::is_over() const {
  return state_->failure || state_->parser.is_done();
}

bool http_exchange::is_connected() const {
  return state_->is_connected;
}

unsigned http_exchange::status() const {
  return !state_->failure && state_->parser.is_header_done() ? state_->parser.get().result_int()
                                                             : 0;
}

bool http_exchange::promises_heartbeat() const {
  return state_->parser.get().count("Homonym-Heartbeat") > 0;
}

api_reply http_exchange::take_reply() {
  if (state_->failure)
    std::rethrow_exception(state_->failure);
  auto& response = state_->parser.get();
  const auto number_in = [&response](const char* header) {
    const auto text = response[header];
    std::uint64_t number = 0;
    const bool has_one = std::from_chars(text.begin(), text.end(), number).ec == std::errc{};
    return has_one ? std::optional{number} : std::nullopt;
  };
  return {status(),
          std::exchange(response.body(), {}),
          false,
          number_in("Homonym-Revision"),
          number_in("Homonym-Place"),
          std::string{response["Homonym-Cluster"]}};
}

} // namespace homonym
