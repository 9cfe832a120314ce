#include <homonym/internal/runtime/cluster/http/api_session.hpp>
#include <homonym/internal/runtime/cluster/network/acceptor.hpp>
#include <homonym/internal/runtime/cluster/network/address.hpp>

namespace homonym {
namespace {

constexpr auto sweep_interval = std::chrono::milliseconds{250};

/// How many file descriptors clients may use. The rest are reserved for peers and the disk.
std::size_t descriptors_for_clients() {
  const auto all = descriptor_limit();
  return std::max<std::size_t>(2, all - std::min(all, std::clamp<std::size_t>(all / 2, 32, 320)));
}

} // namespace

void api_server::listener::accept() {
  // The rest wait in the kernel's accept queue.
  const auto for_clients = descriptors_for_clients();
  const auto of_other_servers = std::min(open_in_all_servers - sessions.size(), for_clients - 2);
  const auto most_open = std::min(most_connections + most_guests, for_clients - of_other_servers);
  const auto most_served = most_open - std::min(most_guests, (most_open + 16) / 17);
  is_full = sessions.size() >= most_open;
  if (is_full || std::exchange(is_accepting, true))
    return;
  acceptor.async_accept(context, [this, most_served](error_code error, tcp_socket socket) {
    is_accepting = false;
    if (error)
      return complain(describe_accept_failure(error.value()));
    std::string no_room;
    if (sessions.size() - guests >= most_served) {
      no_room = most_served < most_connections ? describe_accept_failure(EMFILE)
                                               : "this node has its limit of connections";
      ++guests;
    }
    complain(no_room);
    const auto opened = std::make_shared<session>(*this, std::move(socket), std::move(no_room));
    sessions[opened.get()] = opened;
    ++open_in_all_servers;
    opened->begin_request();
    accept();
  });
}

void api_server::listener::complain(const std::string& why) {
  if (why.empty() || steady_clock::now() < next_complaint)
    return;
  next_complaint = steady_clock::now() + std::chrono::minutes{1};
  notice(notice_level::warning, "turning clients away: " + why);
}

void api_server::listener::sweep() {
  const auto now = steady_clock::now();
  // Taken once, since the first guest that leaves makes room.
  const auto stay = is_full ? stay_of_guests_in_a_crowd : stay_of_guests;
  visit(sessions, [=](session& each) { each.sweep(now, stay); });
  accept();
  sweeper.expires_after(sweep_interval);
  sweeper.async_wait([this](error_code) { sweep(); });
}

api_server::api_server(const api_options& options) : listener_(std::make_unique<listener>()) {
  const auto wanted = resolve(address_flag("--api", options.address)).front();
  if (!wanted.is_loopback() && options.token.empty())
    throw input_error{fmt::format("--api {} is not loopback, so it needs a token; set "
                                  "HOMONYM_API_TOKEN, or give --api-token",
                                  wanted.numeric().text())};
  if (!options.cert.empty())
    listener_->tls = listener_->certificate
                         .emplace(credential_source{"API certificate",
                                                    {options.cert, options.key},
                                                    [options] {
                                                      return tls_context{options.cert, options.key};
                                                    },
                                                    "clients of the API will refuse it"})
                         .first();
  auto [socket, bound] = listen_on(wanted);
  listener_->acceptor.assign(bound.storage.ss_family == AF_INET6 ? asio::ip::tcp::v6()
                                                                 : asio::ip::tcp::v4(),
                             socket.release());
  listener_->address = bound.numeric().text();
  listener_->token = options.token;
}

api_server::~api_server() {
  stop();
  listener::open_in_all_servers -= listener_->sessions.size();
}

std::string api_server::address() const {
  return listener_->address;
}

void api_server::serve(node& served, api_surroundings around) {
  listener_->notice = around.notice;
  if (auto& certificate = listener_->certificate) {
    around.certificate_expiry = [&certificate] { return certificate->expiry(); };
    certificate->start(
        [this](const tls_context& renewed) {
          asio::post(listener_->context, [this, renewed] { listener_->tls = renewed; });
        },
        around.notice);
  }
  listener_->routes.emplace(served, listener_->token, std::move(around));
  listener_->sweep();
  listener_->thread = std::thread{[this] { listener_->context.run(); }};
}

void api_server::stop() {
  listener_->context.stop();
  if (listener_->thread.joinable())
    listener_->thread.join();
  listener_->acceptor.close();
  listener_->certificate.reset();
}

void api_server::reload_certificate() {
  if (listener_->certificate)
    listener_->certificate->reload();
}

void api_server::announce_decisions() {
  if (!listener_->has_watchers || listener_->is_announcing.exchange(true))
    return;
  asio::post(listener_->context, [this] {
    listener_->is_announcing = false;
    listener::visit(listener_->watchers, [](session& each) { each.expect_decisions(); });
  });
}

void api_server::publish(std::string lines) {
  asio::post(listener_->context, [this, lines = std::move(lines)] {
    listener::visit(listener_->watchers, [&lines](session& each) { each.publish(lines); });
  });
}

} // namespace homonym
