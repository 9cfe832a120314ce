#include <charconv>
#include <poll.h>
#include <utility>

#include <boost/beast/core/flat_buffer.hpp>
#include <boost/beast/http/parser.hpp>
#include <boost/beast/http/string_body.hpp>
#include <fmt/format.h>

#include <homonym/internal/messages/wire.hpp>
#include <homonym/internal/runtime/base/durations.hpp>
#include <homonym/internal/runtime/base/errors.hpp>
#include <homonym/internal/runtime/base/phrases.hpp>
#include <homonym/internal/runtime/cluster/http/api_client.hpp>
#include <homonym/internal/runtime/cluster/network/dialler.hpp>
#include <homonym/internal/runtime/cluster/network/tls.hpp>

namespace homonym {
namespace {

struct api_address {
  host_port target;
  bool is_https = false;
};

api_address address_in(std::string_view given) {
  auto rest = trimmed(given);
  const bool is_https = lower_case(rest).starts_with("https://");
  if (!is_https && !lower_case(rest).starts_with("http://"))
    return {address_flag("--api", rest)};
  rest.remove_prefix(rest.find("//") + 2);
  if (rest.ends_with('/'))
    rest.remove_suffix(1);
  const bool has_port = rest.find(':') != rest.npos && !rest.ends_with(']');
  const auto* usual_port = is_https ? ":443" : ":80";
  return {address_flag("--api", std::string{rest} + (has_port ? "" : usual_port)), is_https};
}

class api_connection {
public:
  explicit api_connection(const api_call& call)
      : longest_silence_(call.longest_silence), interrupts_(call.interrupts) {
    const auto [target, is_https] = address_in(call.address);
    target_ = target;
    if (!is_https && !call.ca.empty())
      throw input_error{"--api-ca is for HTTPS; write --api https://" + target_.text()};
    if (is_https)
      tls_ = open_https(target_.host, call.ca);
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

  void write(std::string bytes) {
    unsent_ = std::move(bytes);
    flush();
  }

  /// Returns false at the deadline.
  bool read(boost::beast::flat_buffer& into) {
    if (!wait_for(POLLIN))
      return false;
    std::string received(std::size_t{16} << 10U, '\0');
    const auto count = recv(socket_.get(), received.data(), received.size(), 0);
    if (count <= 0)
      throw connection_lost{fmt::format("the node at {} closed the connection", target_.text())};
    received.resize(static_cast<std::size_t>(count));
    if (tls_)
      received = decrypted(received);
    into.commit(
        received.copy(static_cast<char*>(into.prepare(received.size()).data()), received.size()));
    return true;
  }

  void bear_any_silence() { longest_silence_.reset(); }

private:
  std::string decrypted(std::string_view received) try {
    std::string plain;
    tls_->decrypt(received, plain);
    flush(); // The request waits for the handshake.
    return plain;
  } catch (const wire_error& failure) {
    throw environment_error{
        fmt::format("cannot speak HTTPS to {}: {}", target_.text(), failure.what())};
  }

  void flush() {
    std::string leaving;
    if (tls_)
      tls_->encrypt(unsent_, leaving);
    else
      leaving.swap(unsent_);
    for (std::string_view rest = leaving; !rest.empty() && wait_for(POLLOUT);) {
      const auto count = send(socket_.get(), rest.data(), rest.size(), MSG_NOSIGNAL);
      if (count < 0)
        return; // The node may have said why before it closed.
      rest.remove_prefix(static_cast<std::size_t>(count));
    }
  }

  bool wait_for(short events) {
    using namespace std::chrono;
    std::vector<pollfd> waiting{{socket_.get(), events}};
    for (const int each : interrupts_)
      waiting.push_back({each, POLLIN});
    // Counted in waits, so that a client that was itself stopped does not blame the node.
    for (auto silence = 0ms; !deadline_ || steady_clock::now() < *deadline_; silence += 1000ms) {
      if (longest_silence_ && silence >= *longest_silence_)
        throw environment_error{fmt::format("the node at {} has been silent for {}", target_.text(),
                                            exact_duration(*longest_silence_))};
      const auto left = deadline_ ? ceil<milliseconds>(*deadline_ - steady_clock::now()) : 1000ms;
      if (poll(waiting.data(), waiting.size(),
               static_cast<int>(std::clamp(left, 0ms, 1000ms).count())) > 0)
        return waiting.front().revents != 0;
    }
    return false;
  }

  std::optional<duration> longest_silence_;
  std::vector<int> interrupts_;
  std::optional<tls_session> tls_;
  std::string unsent_;
  host_port target_;
  descriptor socket_;
  std::optional<std::chrono::steady_clock::time_point> deadline_;
};

} // namespace

std::string checked_token(std::string_view given) {
  constexpr std::string_view white_space = " \t\r\n";
  auto token = given.substr(0, given.find_last_not_of(white_space) + 1);
  token.remove_prefix(std::min(token.size(), token.find_first_not_of(white_space)));
  if (token.empty() && !given.empty())
    throw input_error{"--api-token is only white space"};
  if (std::ranges::any_of(token,
                          [](unsigned char c) { return (c < ' ' && c != '\t') || c == 0x7f; }))
    throw input_error{"--api-token has a control character; remove it"};
  return std::string{token};
}

api_reply call_api(const api_call& call) {
  const auto token = checked_token(call.token);
  api_connection connection{call};
  connection.write(fmt::format(
      "{} {} HTTP/1.1\r\nHost: {}\r\nConnection: close\r\n{}{}Content-Length: {}\r\n\r\n{}",
      call.method, call.target, connection.target().text(),
      token.empty() ? "" : "Authorization: Bearer " + token + "\r\n",
      call.cluster.empty() ? "" : "Homonym-Cluster: " + call.cluster + "\r\n", call.body.size(),
      call.body));

  boost::beast::flat_buffer input;
  boost::beast::http::response_parser<boost::beast::http::string_body> parser;
  parser.eager(true);
  parser.body_limit(call.on_piece ? UINT64_MAX : std::uint64_t{16} << 20U);
  auto& response = parser.get();
  const auto status = [&] { return parser.is_header_done() ? response.result_int() : 0; };
  const auto number_in = [&response](const char* header) {
    const auto text = response[header];
    std::uint64_t number = 0;
    const bool has_one = std::from_chars(text.begin(), text.end(), number).ec == std::errc{};
    return has_one ? std::optional{number} : std::nullopt;
  };
  const auto take_reply = [&] {
    return api_reply{status(),
                     std::exchange(response.body(), {}),
                     false,
                     number_in("Homonym-Revision"),
                     number_in("Homonym-Place"),
                     std::string{response["Homonym-Cluster"]}};
  };
  while (!parser.is_done()) {
    if (!connection.read(input))
      return {call.on_piece ? status() : 0, "", true};
    boost::system::error_code error;
    while (input.size() > 0 && !error && !parser.is_done())
      input.consume(parser.put(input.data(), error));
    if (error && error != boost::beast::http::error::need_more)
      throw environment_error{fmt::format(
          "{} does not speak HTTP; --api is not the port of --listen", connection.target().text())};
    if (parser.is_header_done() && response.count("Homonym-Heartbeat") == 0)
      connection.bear_any_silence();
    if (call.on_piece && status() == 200)
      call.on_piece(take_reply());
  }
  return take_reply();
}

} // namespace homonym
