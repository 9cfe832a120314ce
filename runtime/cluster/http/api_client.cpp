#include <poll.h>
#include <utility>

#include <boost/beast/core/flat_buffer.hpp>
#include <boost/beast/http/parser.hpp>
#include <boost/beast/http/string_body.hpp>
#include <fmt/format.h>

#include <homonym/internal/runtime/base/errors.hpp>
#include <homonym/internal/runtime/base/phrases.hpp>
#include <homonym/internal/runtime/cluster/http/api_client.hpp>
#include <homonym/internal/runtime/cluster/network/dialler.hpp>

namespace homonym {
namespace {

class api_connection {
public:
  explicit api_connection(const api_call& call) : target_(address_flag("--api", call.address)) {
    if (call.patience)
      deadline_ = std::chrono::steady_clock::now() + *call.patience;
    auto dialled = dial_now(target_, {});
    if (dialled.connected.empty())
      throw environment_error{fmt::format("cannot reach a node at {}: {}; is one running with that "
                                          "--api?",
                                          target_.text(), dialled.failure)};
    socket_ = std::move(dialled.connected.front().second);
  }

  const host_port& target() const { return target_; }

  void write(std::string_view bytes) {
    while (!bytes.empty() && wait_for(POLLOUT)) {
      const auto count = send(socket_.get(), bytes.data(), bytes.size(), MSG_NOSIGNAL);
      if (count < 0)
        return; // The node may have said why before it closed.
      bytes.remove_prefix(static_cast<std::size_t>(count));
    }
  }

  /// Returns false at the deadline.
  bool read(boost::beast::flat_buffer& into) {
    if (!wait_for(POLLIN))
      return false;
    const auto room = into.prepare(std::size_t{16} << 10U);
    const auto count = recv(socket_.get(), room.data(), room.size(), 0);
    if (count <= 0)
      throw environment_error{fmt::format("the node at {} closed the connection", target_.text())};
    into.commit(static_cast<std::size_t>(count));
    return true;
  }

private:
  bool wait_for(short events) {
    using namespace std::chrono;
    pollfd waiting{socket_.get(), events};
    while (!deadline_ || steady_clock::now() < *deadline_) {
      const auto left = deadline_ ? ceil<milliseconds>(*deadline_ - steady_clock::now()) : 1000ms;
      if (poll(&waiting, 1, static_cast<int>(std::clamp(left, 0ms, 1000ms).count())) > 0)
        return true;
    }
    return false;
  }

  host_port target_;
  descriptor socket_;
  std::optional<std::chrono::steady_clock::time_point> deadline_;
};

} // namespace

api_reply call_api(const api_call& call) {
  if (printable(call.token, call.token.size()) != call.token)
    throw input_error{"--api-token has a control character; remove it"};
  api_connection connection{call};
  connection.write(fmt::format(
      "{} {} HTTP/1.1\r\nHost: {}\r\nConnection: close\r\n{}Content-Length: {}\r\n\r\n{}",
      call.method, call.target, connection.target().text(),
      call.token.empty() ? "" : "Authorization: Bearer " + call.token + "\r\n", call.body.size(),
      call.body));

  boost::beast::flat_buffer input;
  boost::beast::http::response_parser<boost::beast::http::string_body> parser;
  parser.eager(true);
  parser.body_limit(call.on_piece ? UINT64_MAX : std::uint64_t{1} << 20U);
  auto& response = parser.get();
  const auto status = [&] { return parser.is_header_done() ? response.result_int() : 0; };
  while (!parser.is_done()) {
    if (!connection.read(input))
      return {call.on_piece ? status() : 0, "", true};
    boost::system::error_code error;
    while (input.size() > 0 && !error && !parser.is_done())
      input.consume(parser.put(input.data(), error));
    if (error && error != boost::beast::http::error::need_more)
      throw environment_error{fmt::format(
          "{} does not speak HTTP; --api is not the port of --listen", connection.target().text())};
    if (call.on_piece && status() == 200 && !call.on_piece(std::exchange(response.body(), {})))
      break;
  }
  return {status(), std::move(response.body())};
}

} // namespace homonym
