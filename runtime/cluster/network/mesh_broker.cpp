#include <netinet/in.h>
#include <netinet/tcp.h>

#include <caf/io/network/multiplexer.hpp>

#include <homonym/internal/runtime/cluster/network/mesh_broker.hpp>

namespace homonym {
namespace {

// CAF uses the socket's file descriptor as the id of a connection.
int socket_of(connection_id connection) {
  return static_cast<int>(connection);
}

} // namespace

mesh_broker::mesh_broker(caf::actor_config& config, broker_setup* setup)
    : tidy_broker(config), setup_(setup), mesh_(setup->settings, *this, *setup->service),
      processes_(
          placement::router_thread,
          [this](const std::string& why) { handle([&] { throw std::runtime_error{why}; }); }),
      began_(std::chrono::steady_clock::now()) {
  exit_on_surprise(*this);
}

void mesh_broker::on_exit() {
  dialler_.reset();
  acceptor_.reset();
  processes_.stop_all();
  for (const auto& [connection, unsent] : backlogs_)
    shutdown(socket_of(connection), SHUT_RDWR);
  if (!has_failed_ && fail_state() != caf::exit_reason::user_shutdown)
    setup_->failed(std::make_exception_ptr(
        std::runtime_error{"the router actor failed: " + describe_exit(system(), fail_state())}));
  has_failed_ = true;
}

void mesh_broker::on_gone() {
  auto stopped = std::move(setup_->stopped);
  stopped.set_value();
}

void mesh_broker::run(const std::function<void(mesh&)>& job) {
  handle([&] { job(mesh_); });
}

caf::behavior mesh_broker::make_behavior() {
  using namespace caf::io;
  const auto post = [self = caf::actor{this}](auto job) {
    send_anonymously(self, posted_job{[job](mesh_broker& broker) { broker.run(job); }});
  };
  dialler_.emplace([this, post](dial_result result) {
    auto shared = std::make_shared<dial_result>(std::move(result));
    post([this, shared](mesh&) { take_dial(*shared); });
  });
  acceptor_.emplace(
      std::move(setup_->listening),
      [this, post](const std::shared_ptr<accepted_connection>& incoming) {
        post([this, incoming](mesh& peers) {
          peers.accepted(adopt(std::move(incoming->socket)), incoming->remote);
        });
      },
      [this, post](notice_level level, const std::string& text) {
        post([this, level, text](mesh&) { setup_->settings.notice(level, text); });
      });
  handle([this] { setup_->service->start(*this); });
  return {
      [this](const new_data_msg& data) {
        const std::string_view bytes{reinterpret_cast<const char*>(data.buf.data()),
                                     data.buf.size()};
        handle([&] { mesh_.received(data.handle.id(), bytes); });
      },
      handler_for<posted_job>([this](const posted_job& job) { job.run(*this); }),
      [this](const data_transferred_msg& progress) {
        if (const auto open = backlogs_.find(progress.handle.id()); open != backlogs_.end())
          open->second -= std::min<std::size_t>(open->second, progress.written);
      },
      [this](const connection_closed_msg& closed) {
        backlogs_.erase(closed.handle.id());
        handle([&] { mesh_.closed(closed.handle.id()); });
      },
  };
}

template <class Work>
void mesh_broker::guarded(Work work) {
  if (has_failed_)
    return;
  try {
    work();
  } catch (const std::exception&) {
    has_failed_ = true;
    setup_->failed(std::current_exception());
  }
}

template <class Event>
void mesh_broker::handle(Event event) {
  guarded([&] {
    event();
    processes_.collect([this](process_number process, std::vector<effect> done) {
      setup_->service->reported(process, std::move(done));
    });
    // Post the end of the burst through the event loop and then the mailbox, so that it runs after
    // all socket events and messages that have already arrived.
    const auto end_of_burst = [](mesh_broker& self) { self.guarded([&] { self.finish_burst(); }); };
    if (!std::exchange(in_burst_, true))
      backend().post([self = caf::actor{this}, end_of_burst] {
        send_anonymously(self, posted_job{end_of_burst});
      });
  });
}

void mesh_broker::finish_burst() {
  in_burst_ = false;
  if (now() >= next_tick_) {
    next_tick_ = now() + node_tick;
    mesh_.tick();
    setup_->service->tick();
  }
  mesh_.flush();
  const auto wanted = std::min(next_tick_, setup_->service->work());
  mesh_.flush();
  if (alarms_.empty() || wanted < *alarms_.begin()) {
    alarms_.insert(wanted);
    send_at(*this, caf::actor{this}, began_ + wanted, posted_job{[](mesh_broker& self) {
      self.handle([&] { self.alarms_.erase(self.alarms_.begin()); });
    }});
  }
  // If that work gave input to the processes, start another burst to collect their effects.
  if (processes_.unanswered() > 0)
    handle([] {});
}

duration mesh_broker::now() const {
  return std::chrono::duration_cast<duration>(std::chrono::steady_clock::now() - began_);
}

void mesh_broker::spawn(process_number process, algorithm_stack stack) {
  processes_.spawn(*this, process, std::move(stack));
}

// Sockets

void mesh_broker::dial(const host_port& target, const std::set<host_port>& skip) {
  dialler_.value().dial(target, skip);
}

void mesh_broker::take_dial(dial_result& result) {
  std::vector<std::pair<host_port, connection_id>> made;
  for (auto& [remote, socket] : result.connected)
    made.emplace_back(remote, adopt(std::move(socket)));
  mesh_.dialled(result, made);
}

connection_id mesh_broker::adopt(descriptor socket) {
  const auto handle = add_scribe(socket.release());
  const int on = 1;
  setsockopt(socket_of(handle.id()), IPPROTO_TCP, TCP_NODELAY, &on, sizeof on);
  // Keep the kernel's queue of unsent data short. `backlog` cannot see that data, and small frames
  // would wait behind it.
  const int most_unsent = 128 << 10;
  setsockopt(socket_of(handle.id()), IPPROTO_TCP, TCP_NOTSENT_LOWAT, &most_unsent,
             sizeof most_unsent);
  backlogs_[handle.id()] = 0;
  ack_writes(handle, true);
  configure_read(handle, caf::io::receive_policy::at_most(std::size_t{16} << 10U));
  return handle.id();
}

void mesh_broker::write(connection_id to, std::string_view bytes) {
  const auto open = backlogs_.find(to);
  if (open == backlogs_.end() || bytes.empty())
    return;
  // Write directly if nothing is queued. CAF would write only on the next turn of its event loop,
  // which might come after a wait for the disk.
  if (open->second == 0) {
    const auto sent =
        ::send(socket_of(to), bytes.data(), bytes.size(), MSG_NOSIGNAL | MSG_DONTWAIT);
    bytes.remove_prefix(sent > 0 ? static_cast<std::size_t>(sent) : 0);
  }
  if (bytes.empty())
    return;
  const auto handle = caf::io::connection_handle::from_int(to);
  open->second += bytes.size();
  caf::io::broker::write(handle, bytes.size(), bytes.data());
  flush(handle);
}

std::size_t mesh_broker::backlog(connection_id of) const {
  const auto open = backlogs_.find(of);
  return open != backlogs_.end() ? open->second : 0;
}

void mesh_broker::abort(connection_id connection) {
  // CAF's own close waits for the peer to read everything, which a frozen peer never does.
  if (backlogs_.erase(connection) > 0)
    shutdown(socket_of(connection), SHUT_RDWR);
}

} // namespace homonym
