#pragma once

#include <future>

#include <caf/io/broker.hpp>

#include <homonym/internal/actors/process/process_pool.hpp>
#include <homonym/internal/runtime/cluster/network/acceptor.hpp>
#include <homonym/internal/runtime/cluster/network/dialler.hpp>
#include <homonym/internal/runtime/cluster/network/mesh_router.hpp>

namespace homonym {

class mesh_broker;

/// The only message of our own that a broker takes.
struct posted_job {
  std::function<void(mesh_broker&)> run;
};

/// CAF would read no socket until the mailbox is empty, which under load it never is.
inline constexpr std::size_t most_mail_between_reads = 256;

/// All that a broker starts from. It outlives the broker.
struct broker_setup {
  mesh_settings settings;
  descriptor listening;
  mesh_service* service = nullptr;
  std::function<void(std::exception_ptr)> failed;
  std::promise<void> stopped;
};

/// The router actor of a node. It is a broker with frames of its own, because CAF's protocol for
/// remote actors tells nodes apart by what clones share, and sets no limit on what a peer may send.
class mesh_broker final : public tidy_broker<caf::io::broker, most_mail_between_reads>,
                          private mesh_transport,
                          private mesh_host {
public:
  mesh_broker(caf::actor_config& config, broker_setup* setup);

  const char* name() const override { return "homonym.mesh"; }
  void on_exit() override;

  /// From within a `posted_job`.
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

  /// Runs one event of a burst, and all that it makes the processes do.
  template <class Event>
  void handle(Event event);
  template <class Work>
  void guarded(Work work);

  void finish_burst();

  broker_setup* setup_; // Once `has_failed_`, only for saying that it has stopped.
  mesh mesh_;
  process_pool processes_;
  std::optional<dialler> dialler_;
  std::optional<acceptor> acceptor_;
  std::map<connection_id, std::size_t> backlogs_; // Has every socket that is open.
  std::chrono::steady_clock::time_point began_;
  duration next_tick_{};
  std::set<duration> alarms_;
  bool in_burst_ = false;
  bool has_failed_ = false;
};

} // namespace homonym

HOMONYM_ACTOR_MESSAGE(homonym::posted_job)
