#include <atomic>
#include <map>
#include <thread>
#include <utility>

#include <boost/asio/ip/tcp.hpp>
#include <boost/asio/steady_timer.hpp>
#include <boost/asio/write.hpp>
#include <boost/beast/core/flat_buffer.hpp>
#include <boost/beast/http/parser.hpp>
#include <boost/beast/http/status.hpp>
#include <boost/beast/http/string_body.hpp>
#include <fmt/format.h>

#include <homonym/internal/runtime/base/errors.hpp>
#include <homonym/internal/runtime/base/phrases.hpp>
#include <homonym/internal/runtime/cluster/http/api_routes.hpp>
#include <homonym/internal/runtime/cluster/http/api_server.hpp>
#include <homonym/internal/runtime/cluster/network/address.hpp>

namespace homonym {
namespace {

namespace asio = boost::asio;
namespace http = boost::beast::http;
using error_code = boost::system::error_code;
using tcp_socket = asio::basic_stream_socket<asio::ip::tcp, asio::io_context::executor_type>;

std::string_view view_of(boost::beast::string_view text) {
  return {text.data(), text.size()};
}

/// Nothing from a request goes into a header.
std::string head_of(const api_response& response, bool closes) {
  auto head = fmt::format(
      "HTTP/1.1 {} {}\r\nContent-Type: {}\r\nX-Content-Type-Options: nosniff\r\nCache-Control: "
      "no-store\r\nConnection: {}\r\n",
      response.status, view_of(http::obsolete_reason(http::int_to_status(response.status))),
      response.content_type, closes ? "close" : "keep-alive");
  if (!response.streams_events)
    head += fmt::format("Content-Length: {}\r\n", response.body.size());
  if (!response.allow.empty())
    head += fmt::format("Allow: {}\r\n", response.allow);
  if (response.status == 401)
    head += "WWW-Authenticate: Bearer\r\n";
  return head + "\r\n";
}

} // namespace

class api_server::listener {
public:
  void accept();
  void sweep();

  /// The sessions, safe to close while going through them.
  std::vector<std::shared_ptr<session>> snapshot() const {
    std::vector<std::shared_ptr<session>> all;
    for (const auto& [key, each] : sessions)
      all.push_back(each);
    return all;
  }

  asio::io_context context{1};
  std::map<session*, std::shared_ptr<session>> sessions;
  std::atomic<std::size_t> watchers = 0;
  asio::ip::tcp::acceptor acceptor{context};
  asio::steady_timer sweeper{context};
  bool is_accepting = false;
  std::string address;
  std::string token;
  std::optional<api_routes> routes;
  std::thread thread;
};

/// One connection. It reads the next request only when the last is answered.
class api_server::session : public std::enable_shared_from_this<session> {
public:
  session(listener& owner, tcp_socket socket) : owner_(owner), socket_(std::move(socket)) {
    error_code ignored;
    socket_.set_option(asio::ip::tcp::no_delay{true}, ignored);
    socket_.set_option(asio::socket_base::keep_alive{true}, ignored);
  }

  void begin_request() {
    state_ = state::reading;
    idle_seconds_ = 0;
    told_to_continue_ = false;
    parser_.emplace();
    parser_->eager(true);
    parser_->header_limit(longest_header);
    parser_->body_limit(node_limits::value_bytes);
    parse();
  }

  void turn_away(const api_response& response) {
    keep_alive_ = false;
    respond(response);
  }

  void publish(const std::string& lines) {
    if (state_ == state::watching && unsent_.size() + lines.size() > most_unsent_event_bytes)
      close();
    else if (state_ == state::watching)
      send(lines);
  }

  /// Called once a second.
  void age() {
    char next = 0;
    if (state_ == state::serving &&
        recv(socket_.native_handle(), &next, 1, MSG_PEEK | MSG_DONTWAIT) == 0)
      return close(); // The client has given up.
    const auto limit = state_ == state::draining ? 1 : idle_timeout.count();
    if (state_ != state::serving && state_ != state::watching && ++idle_seconds_ > limit)
      close();
  }

private:
  enum class state : std::uint8_t { reading, serving, answering, watching, draining };

  void close() {
    error_code ignored;
    socket_.close(ignored);
    if (owner_.sessions.erase(this) > 0 && state_ == state::watching)
      --owner_.watchers;
  }

  void read() {
    socket_.async_read_some(input_.prepare(4096),
                            [self = shared_from_this()](error_code error, std::size_t count) {
                              if (error)
                                return self->close();
                              if (self->state_ != state::reading)
                                return self->read();
                              self->input_.commit(count);
                              self->parse();
                            });
  }

  void parse() {
    error_code error;
    while (input_.size() > 0 && !error && !parser_->is_done())
      input_.consume(parser_->put(input_.data(), error));
    const bool declares_too_much = parser_->is_header_done() &&
                                   parser_->content_length().value_or(0) > node_limits::value_bytes;
    if (error == http::error::body_limit || declares_too_much)
      return turn_away(
          {413, fmt::format("a value is at most {}\n", counted(node_limits::value_bytes, "byte"))});
    if (error == http::error::header_limit || input_.size() > 2 * longest_header)
      return turn_away({431, "the request line and headers are too long\n"});
    if (error && error != http::error::need_more)
      return turn_away({400, "this is not an HTTP request\n"});
    if (parser_->is_done())
      return serve();
    if (parser_->is_header_done() && !std::exchange(told_to_continue_, true) &&
        parser_->get().count(http::field::expect) > 0)
      send("HTTP/1.1 100 Continue\r\n\r\n");
    read();
  }

  void serve() {
    auto& request = parser_->get();
    state_ = state::serving;
    keep_alive_ = request.keep_alive() && request.method() != http::verb::head;
    owner_.routes->serve(
        {view_of(request.method_string()), view_of(request.target()),
         view_of(request[http::field::host]), view_of(request[http::field::authorization]),
         std::move(request.body())},
        // Only this thread may destroy a session, so the other holds a weak pointer.
        [&context = owner_.context, weak = weak_from_this()](api_response response) {
          asio::post(context, [weak, response = std::move(response)] {
            if (const auto self = weak.lock())
              self->respond(response);
          });
        });
  }

  void respond(const api_response& response) {
    state_ = response.streams_events ? state::watching : state::answering;
    send(head_of(response, !keep_alive_ || response.streams_events) + response.body);
    if (response.streams_events) {
      owner_.watchers += owner_.sessions.count(this);
      read();
    }
  }

  void send(std::string_view bytes) {
    unsent_ += bytes;
    if (!sending_.empty() || unsent_.empty())
      return;
    sending_.swap(unsent_);
    asio::async_write(socket_, asio::buffer(sending_),
                      [self = shared_from_this()](error_code error, std::size_t) {
                        self->sending_.clear();
                        error ? self->close() : self->sent();
                      });
  }

  void sent() {
    if (!unsent_.empty())
      return send("");
    if (state_ != state::answering)
      return;
    if (keep_alive_)
      return begin_request();
    // Closing on unread input would reset the connection, and the client might lose the answer.
    error_code ignored;
    socket_.shutdown(tcp_socket::shutdown_send, ignored);
    state_ = state::draining;
    idle_seconds_ = 0;
    read();
  }

  listener& owner_;
  tcp_socket socket_;
  boost::beast::flat_buffer input_;
  std::optional<http::request_parser<http::string_body>> parser_;
  state state_ = state::reading;
  bool keep_alive_ = true;
  bool told_to_continue_ = false;
  std::int64_t idle_seconds_ = 0;
  std::string unsent_;
  std::string sending_;
};

void api_server::listener::accept() {
  // A few beyond the limit are told so. The rest wait in the kernel's queue.
  is_accepting = sessions.size() < most_connections + 64;
  if (!is_accepting)
    return;
  acceptor.async_accept(context, [this](error_code error, tcp_socket socket) {
    is_accepting = false;
    if (error)
      return;
    const auto opened = std::make_shared<session>(*this, std::move(socket));
    sessions[opened.get()] = opened;
    if (sessions.size() > most_connections)
      opened->turn_away({503, "this node has its limit of connections\n"});
    else
      opened->begin_request();
    accept();
  });
}

void api_server::listener::sweep() {
  for (const auto& each : snapshot())
    each->age();
  if (!is_accepting)
    accept();
  sweeper.expires_after(std::chrono::seconds{1});
  sweeper.async_wait([this](error_code) { sweep(); });
}

api_server::api_server(const std::string& address, std::string token)
    : listener_(std::make_unique<listener>()) {
  const auto wanted = resolve(address_flag("--api", address)).front();
  if (!wanted.is_loopback() && token.empty())
    throw input_error{fmt::format("--api {} is not loopback, so it needs a token; set "
                                  "HOMONYM_API_TOKEN, or give --api-token",
                                  wanted.numeric().text())};
  auto [socket, bound] = listen_on(wanted);
  listener_->acceptor.assign(bound.storage.ss_family == AF_INET6 ? asio::ip::tcp::v6()
                                                                 : asio::ip::tcp::v4(),
                             socket.release());
  listener_->address = bound.numeric().text();
  listener_->token = std::move(token);
}

api_server::~api_server() {
  stop();
}

std::string api_server::address() const {
  return listener_->address;
}

void api_server::serve(node& served) {
  listener_->routes.emplace(served, listener_->token);
  listener_->sweep();
  listener_->thread = std::thread{[this] { listener_->context.run(); }};
}

void api_server::stop() {
  listener_->context.stop();
  if (listener_->thread.joinable())
    listener_->thread.join();
  listener_->acceptor.close();
}

bool api_server::is_watched() const {
  return listener_->watchers > 0;
}

void api_server::publish(std::string lines) {
  asio::post(listener_->context, [this, lines = std::move(lines)] {
    for (const auto& each : listener_->snapshot())
      each->publish(lines);
  });
}

} // namespace homonym
