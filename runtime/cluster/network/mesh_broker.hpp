#pragma once

#include <future>

#include <caf/io/broker.hpp>

#include <homonym/internal/actors/process/process_pool.hpp>
#include <homonym/internal/runtime/cluster/network/acceptor.hpp>
#include <homonym/internal/runtime/cluster/network/dialler.hpp>
#include <homonym/internal/runtime/cluster/network/mesh_router.hpp>

namespace homonym {

class mesh_broker;

/// The only message type of this project that the broker accepts.
struct posted_job {
  std::function<void(mesh_broker&)> run;
};

/// The most mailbox messages that the broker handles between socket reads. By itself, CAF reads no
/// socket until the mailbox is empty, which under load it never is.
inline constexpr std::size_t most_mail_between_reads = 256;

/// Everything that a broker needs in order to start. It must outlive the broker.
struct broker_setup {
  mesh_settings settings;
  descriptor listening;
  mesh_service* service = nullptr;
  std::function<void(std::exception_ptr)> failed;
  std::promise<void> stopped;
};

/// The actor that owns a node's peer sockets and runs its `mesh_service`. It is a CAF broker with
/// its own framing, because CAF's protocol for remote actors identifies nodes by data that cloned
/// machines share, and sets no limit on what a peer may send.
class mesh_broker final : public tidy_broker<caf::io::broker, most_mail_between_reads>,
                          private mesh_transport,
                          private mesh_host {
public:
  mesh_broker(caf::actor_config& config, broker_setup* setup);

  const char* name() const override { return "homonym.mesh"; }
  void on_exit() override;

  /// Call only from within a `posted_job`.
  void run(const std::function<void(mesh&)>& job);

protected:
  caf::behavior make_behavior() override;

private:
  void on_gone() override;

  void dial(const host_port& target, const std::set<host_port>& skip) override;
  void write(connection_id to, std::string_view bytes) override;
  std::size_t backlog(connection_id of) const override;
  void abort(connection_id connection) override;

  mesh& peers() override { return mesh_; }
  process_port& processes() override { return processes_; }
  void spawn(process_number process, algorithm_stack stack) override;
  duration now() const override;

  connection_id adopt(descriptor socket);
  void take_dial(dial_result& result);

  /// Handles one event, and passes the resulting effects of the processes to the service. Events
  /// that arrive together form a burst, after which `finish_burst` runs once.
  template <class Event>
  void handle(Event event);
  template <class Work>
  void guarded(Work work);

  void finish_burst();

  // Once `has_failed_` is set, used only to report that the broker has stopped.
  broker_setup* setup_;
  mesh mesh_;
  process_pool processes_;
  std::optional<dialler> dialler_;
  std::optional<acceptor> acceptor_;
  std::map<connection_id, std::size_t> backlogs_; // Unsent bytes, for every open socket.
  std::chrono::steady_clock::time_point began_;
  duration next_tick_{};
  std::set<duration> alarms_;
  bool in_burst_ = false;
  bool has_failed_ = false;
};

} // namespace homonym

HOMONYM_ACTOR_MESSAGE(homonym::posted_job)
