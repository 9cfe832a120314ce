#pragma once

#include <atomic>
#include <map>
#include <poll.h>
#include <thread>
#include <utility>

#include <boost/asio/dispatch.hpp>
#include <boost/asio/ip/tcp.hpp>
#include <boost/asio/steady_timer.hpp>
#include <boost/asio/write.hpp>
#include <boost/beast/core/flat_buffer.hpp>
#include <boost/beast/http/parser.hpp>
#include <boost/beast/http/status.hpp>
#include <boost/beast/http/string_body.hpp>
#include <fmt/format.h>

#include <homonym/internal/messages/wire.hpp>
#include <homonym/internal/runtime/base/errors.hpp>
#include <homonym/internal/runtime/base/phrases.hpp>
#include <homonym/internal/runtime/cluster/http/api_forms.hpp>
#include <homonym/internal/runtime/cluster/http/api_routes.hpp>
#include <homonym/internal/runtime/cluster/http/api_server.hpp>
#include <homonym/internal/runtime/cluster/http/request_head.hpp>
#include <homonym/internal/runtime/cluster/network/credential_watch.hpp>

// One connection to the API, and the state that all connections share. Only api_server.cpp
// includes this, and does the accepting.
namespace homonym {

namespace asio = boost::asio;
namespace http = boost::beast::http;
using error_code = boost::system::error_code;
using tcp_socket = asio::basic_stream_socket<asio::ip::tcp, asio::io_context::executor_type>;

using steady_clock = std::chrono::steady_clock;

/// The node enforces request timeouts itself. If its answer is this much overdue, the server
/// responds with a 503 instead.
inline constexpr auto allowance_for_the_node = std::chrono::milliseconds{250};

/// A guest is a connection beyond the limit, which may make one vital request. It has this long to
/// send that, since silent ones must not keep the others out.
inline constexpr auto stay_of_guests = std::chrono::milliseconds{2000};
inline constexpr auto stay_of_guests_in_a_crowd = std::chrono::milliseconds{200};

class api_server::listener {
public:
  void accept();
  void sweep();
  void complain(const std::string& why);

  using session_set = std::map<session*, std::shared_ptr<session>>;

  /// `take` may close the session that it is given.
  static void visit(const session_set& all, const auto& take) {
    for (auto next = all.begin(); next != all.end();)
      take(*std::shared_ptr{next++->second});
  }

  /// A node with a command may have two servers, and they share its file descriptors.
  static inline std::atomic<std::size_t> open_in_all_servers = 0;

  asio::io_context context{1};
  session_set sessions;
  session_set watchers;
  std::size_t guests = 0;
  std::atomic<bool> has_watchers = false;
  std::atomic<bool> is_announcing = false;
  asio::ip::tcp::acceptor acceptor{context};
  asio::steady_timer sweeper{context};
  bool is_accepting = false;
  bool is_full = false; // There is not even room for a guest.
  std::string address;
  std::string token;
  std::optional<api_routes> routes;
  notice_sink notice;
  steady_clock::time_point next_complaint;
  std::optional<tls_context> tls;
  std::optional<credential_watch> certificate;
  std::thread thread;
};

/// One connection. It reads the next request only when the last is answered.
class api_server::session : public std::enable_shared_from_this<session> {
public:
  /// With a reason why there is `no_room`, it is a guest.
  session(listener& owner, tcp_socket socket, std::string no_room)
      : owner_(owner), socket_(std::move(socket)), no_room_(std::move(no_room)) {
    if (owner.tls)
      tls_ = owner.tls->open(false);
    error_code ignored;
    socket_.set_option(asio::ip::tcp::no_delay{true}, ignored);
    socket_.set_option(asio::socket_base::keep_alive{true}, ignored);
  }

  void begin_request() {
    state_ = state::reading;
    deadline_ = steady_clock::now() + idle_timeout;
    request_.reset();
    parser_.emplace();
    parser_->header_limit(longest_header);
    parser_->body_limit(node_limits::value_bytes);
    parse();
  }

  void publish(const std::string& lines) {
    if (unsent_.size() + lines.size() > most_unsent_event_bytes)
      close();
    else
      send(lines);
  }

  void expect_decisions() {
    may_have_news_ = true;
    pull();
  }

  void sweep(steady_clock::time_point now, std::chrono::milliseconds stay_of_a_guest) {
    pull();
    if (state_ != state::serving) {
      if (is_guest() && now > opened_ + stay_of_a_guest)
        dismiss_guest();
      else if (state_ != state::watching && now > deadline_)
        close();
      return;
    }
    const bool is_gone = is_stirred_ && has_hung_up(static_cast<bool>(cancel_));
    await_stir();
    if (!is_gone && now <= deadline_)
      return;
    if (const auto cancel = std::exchange(cancel_, nullptr))
      cancel();
    if (is_gone)
      return close();
    turn_away({503, "no answer in time; this node is stuck, perhaps on a read from its disk. A "
                    "proposal may still win\n"});
  }

private:
  enum class state : std::uint8_t { reading, serving, answering, watching, draining };

  bool is_guest() const { return !no_room_.empty(); }

  void turn_away(const api_response& response) {
    keep_alive_ = false;
    respond(response);
  }

  void dismiss_guest() {
    if (state_ == state::reading)
      turn_away({503, no_room_ + '\n'});
    close();
  }

  /// Spares each sweep a system call for every client that only waits.
  void await_stir() {
    if (is_stirred_ || std::exchange(awaits_stir_, true))
      return;
    socket_.async_wait(tcp_socket::wait_read, [self = shared_from_this()](error_code) {
      self->awaits_stir_ = false;
      self->is_stirred_ = true;
    });
  }

  /// A client may pipeline several requests and then shut down its sending side. While some of its
  /// input is unread, that counts as hanging up only if `strictly` is set.
  bool has_hung_up(bool strictly) {
    pollfd state{socket_.native_handle(), POLLRDHUP};
    char next = 0;
    return !socket_.is_open() ||
           (poll(&state, 1, 0) > 0 &&
            (strictly || recv(state.fd, &next, 1, MSG_PEEK | MSG_DONTWAIT) <= 0));
  }

  void close() {
    error_code ignored;
    socket_.close(ignored);
    heartbeat_timer_.cancel();
    owner_.watchers.erase(this);
    owner_.has_watchers = !owner_.watchers.empty();
    if (owner_.sessions.erase(this) == 0)
      return;
    --listener::open_in_all_servers;
    owner_.guests -= is_guest() ? 1 : 0;
    if (owner_.is_full)
      owner_.accept();
  }

  void read() {
    if (std::exchange(is_reading_, true))
      return;
    const auto room =
        input_.prepare(input_.size() == 0 && !request_ ? 1024 : 4096); // Most requests are short.
    socket_.async_read_some(
        room, [self = shared_from_this(), room](error_code error, std::size_t count) {
          self->is_reading_ = false;
          if (error)
            return self->close();
          if (self->tls_)
            return self->decrypt({static_cast<const char*>(room.data()), count});
          self->take_input(count);
        });
  }

  /// `count` bytes lie ready in `input_`. They are dropped unless a request is being read.
  void take_input(std::size_t count) {
    if (state_ != state::reading)
      return read();
    input_.commit(count);
    parse();
  }

  void decrypt(std::string_view received) try {
    constexpr char tls_handshake = 0x16;
    if (!std::exchange(has_received_, true) && !received.starts_with(tls_handshake)) {
      tls_.reset();
      unsent_.clear();
      return turn_away({400, "this node serves HTTPS; write https:// before its address\n"});
    }
    std::string plain;
    tls_.value().decrypt(received, plain);
    send("");
    take_input(asio::buffer_copy(input_.prepare(plain.size()), asio::buffer(plain)));
  } catch (const wire_error&) {
    send(""); // Its alert, as far as the socket takes that at once.
    close();
  }

  void parse() {
    error_code error;
    while (!parser_->got_some() && input_.size() > 0 &&
           std::string_view{"\r\n"}.find(*static_cast<const char*>(input_.data().data())) < 2)
      input_.consume(1);
    while (input_.size() > 0 && !error && !parser_->is_done()) {
      input_.consume(parser_->put(input_.data(), error));
      if (!error && !request_ && parser_->is_header_done() && !take_head())
        return;
    }
    if (error == http::error::body_limit)
      return turn_away(too_large());
    if (error == http::error::header_limit ||
        (!parser_->is_done() && input_.size() > 2 * longest_header))
      return turn_away({431, "the request line and headers are too long\n"});
    if (error && error != http::error::need_more)
      return turn_away({400, "this is not an HTTP request\n"});
    if (!parser_->is_done())
      return read();
    // Serve this request after the others that have arrived are parsed, so that they all reach the
    // node together and wake it only once.
    asio::post(owner_.context, [self = shared_from_this()] { self->serve(); });
  }

  static api_response too_large() {
    return {413, fmt::format("a value is at most {}\n", counted(node_limits::value_bytes, "byte"))};
  }

  /// Returns whether to go on to the body.
  bool take_head() {
    const auto& head = parser_->get();
    request_ = request_in(head);
    keep_alive_ = head.keep_alive() && !is_guest();
    auto objection = objection_to(head);
    if (parser_->content_length().value_or(0) > node_limits::value_bytes)
      objection = too_large();
    else if (!objection && head.count(http::field::transfer_encoding) > 0 && !parser_->chunked())
      objection = {400, "the Transfer-Encoding is malformed\n"};
    else if (!objection && is_guest() && !api_routes::is_vital(*request_))
      objection = {503, no_room_ + '\n'};
    if (objection)
      turn_away(*objection);
    else if (!parser_->is_done() && input_.size() == 0 && awaits_continue(head))
      send("HTTP/1.1 100 Continue\r\n\r\n");
    return !objection;
  }

  /// Wraps `take` in a callback that any thread may call, and that runs it on the server's thread.
  /// Only that thread may destroy a session, so the callback holds a weak pointer. `take` gets null
  /// if the session is gone.
  template <class Result, class Take>
  std::function<void(Result)> on_this_thread(Take take) {
    return [&context = owner_.context, weak = weak_from_this(), take](Result result) {
      // On the server's thread, `dispatch` runs this at once, so no event can be missed before a
      // stream begins.
      asio::dispatch(context, [weak, take, result = std::move(result)]() mutable {
        take(weak.lock().get(), std::move(result));
      });
    };
  }

  void serve() {
    if (state_ != state::reading) // It was a guest, and has been turned away meanwhile.
      return;
    state_ = state::serving;
    is_stirred_ = false;
    request_->body = std::move(parser_->get().body());
    const auto answer = [](session* self, api_response response) {
      const bool is_awaited = self != nullptr && self->state_ == state::serving;
      if (is_awaited && !(response.if_unheard && self->has_hung_up(true)))
        self->respond(std::move(response));
      else if (response.if_unheard)
        response.if_unheard();
    };
    auto promised = owner_.routes->serve(*request_, on_this_thread<api_response>(answer));
    if (state_ != state::serving)
      return;
    deadline_ = steady_clock::now() + promised.within + allowance_for_the_node;
    cancel_ = std::move(promised.cancel);
  }

  void respond(api_response response) {
    if (response.make_body)
      response.body = response.make_body();
    const bool has_body = !request_ || request_->method != "HEAD";
    const bool streams = has_body && response.stream;
    state_ = streams ? state::watching : state::answering;
    deadline_ = steady_clock::now() + idle_timeout;
    auto bytes = head_of(response, !keep_alive_ || streams, owner_.routes->cluster_id());
    send(has_body ? bytes += response.body : bytes);
    if (!streams)
      return;
    if (socket_.is_open()) {
      owner_.watchers[this] = shared_from_this();
      owner_.has_watchers = true;
    }
    heartbeat_ = response.stream->heartbeat;
    last_revision_ = response.stream->after;
    expect_decisions();
    read();
  }

  /// Fetches more decisions for the event stream, but only after the previous ones have been
  /// written to the socket. A slow client therefore costs at most one page of decisions in memory.
  void pull() {
    if (!last_revision_ || !may_have_news_ || is_pulling_ || !sending_.empty())
      return;
    may_have_news_ = false;
    is_pulling_ = true;
    owner_.routes->pull(*last_revision_,
                        on_this_thread<outcome>([](session* self, const outcome& found) {
                          if (self != nullptr)
                            self->take_pulled(found);
                        }));
  }

  void take_pulled(const outcome& found) {
    is_pulling_ = false;
    // If the node was overloaded, the next sweep asks it again.
    may_have_news_ = may_have_news_ || found.more || found.kind != outcome_kind::decided;
    std::string lines;
    for (const auto& each : found.decisions) {
      lines += decision_event(each);
      last_revision_ = each.revision;
    }
    send(lines);
    if (found.kind == outcome_kind::decided)
      pull();
  }

  void await_heartbeat() {
    heartbeat_timer_.expires_after(heartbeat_.value());
    heartbeat_timer_.async_wait([self = shared_from_this()](error_code called_off) {
      if (!called_off && self->sending_.empty())
        self->send(heartbeat_event);
    });
  }

  void send(std::string_view bytes) {
    unsent_ += bytes;
    if (!sending_.empty())
      return;
    if (tls_)
      tls_->encrypt(unsent_, sending_);
    else
      sending_.swap(unsent_);
    write();
  }

  void write() {
    if (sending_.empty())
      return;
    asio::async_write(socket_, asio::buffer(sending_),
                      [self = shared_from_this()](error_code error, std::size_t) {
                        self->sending_.clear();
                        error ? self->close() : self->sent();
                      });
  }

  void sent() {
    send("");
    if (!sending_.empty() || !unsent_.empty())
      return;
    if (heartbeat_ && socket_.is_open())
      await_heartbeat();
    pull();
    if (state_ != state::answering)
      return;
    if (keep_alive_)
      return begin_request();
    if (tls_) {
      std::exchange(tls_, std::nullopt)->say_goodbye(sending_);
      if (!sending_.empty())
        return write();
    }
    // Drain the input first. Closing with unread input would reset the connection, and the client
    // might lose the response.
    error_code ignored;
    socket_.shutdown(tcp_socket::shutdown_send, ignored);
    state_ = state::draining;
    deadline_ = steady_clock::now() + std::chrono::seconds{1};
    read();
  }

  listener& owner_;
  tcp_socket socket_;
  std::string no_room_;
  steady_clock::time_point opened_ = steady_clock::now();
  std::optional<tls_session> tls_;
  bool has_received_ = false;
  bool is_reading_ = false;
  bool awaits_stir_ = false;
  bool is_stirred_ = false; // Bytes, or their end, have come since the request.
  boost::beast::flat_buffer input_;
  std::optional<http::request_parser<http::string_body>> parser_;
  state state_ = state::reading;
  bool keep_alive_ = true;
  std::optional<api_request> request_;
  steady_clock::time_point deadline_;
  std::function<void()> cancel_;
  std::optional<std::uint64_t> last_revision_;
  bool may_have_news_ = false;
  bool is_pulling_ = false;
  std::optional<duration> heartbeat_;
  asio::steady_timer heartbeat_timer_{owner_.context};
  std::string unsent_;
  std::string sending_;
};

} // namespace homonym
