#pragma once

#include <map>
#include <memory>
#include <optional>
#include <vector>

#include <homonym/internal/actors/link/link_endpoint.hpp>
#include <homonym/internal/actors/link/memory_store.hpp>
#include <homonym/internal/actors/link/repeat_filter.hpp>
#include <homonym/internal/actors/oracles/oracle.hpp>
#include <homonym/internal/actors/router/agenda.hpp>
#include <homonym/internal/actors/router/fault_model.hpp>
#include <homonym/internal/actors/router/router_ports.hpp>
#include <homonym/internal/actors/router/settling.hpp>

namespace homonym {

/// Carries out a `world`: joins the fault model, the link layer and the oracles to one agenda.
/// It has no clock of its own. Whoever drives it calls `dispatch_next` when that is due.
class router {
public:
  static constexpr std::size_t most_bytes_in_flight = std::size_t{1} << 30U;
  static constexpr std::size_t most_timers_of_plugins = 1024; ///< At one process.

  /// With a `slice`, it hosts only those processes, and other routers host the rest.
  router(const world& plan, process_port& processes, supervisor& watcher, uplink* slice = nullptr);

  duration now() const { return now_; }
  duration next_due() const { return std::min(agenda_.top().at, in_flight_.next_arrival()); }

  /// Whether the next task needs every process to be idle before and after it.
  bool next_is_barrier() const;

  void dispatch_next();

  /// Lets time pass, though never beyond the next thing that is due.
  void advance_to(duration moment) { now_ = std::max(now_, std::min(moment, next_due())); }

  /// Carries out what a process did.
  void apply(process_number process, std::vector<effect> done);

  /// From the router of another slice.
  void receive(shipment arrived);

  /// A process, here or in another slice, has crashed or restarted.
  void note_liveness(process_number process, bool running);

  void finish(end_reason reason);

  /// Set once the run is over.
  const std::optional<events::ended>& outcome() const { return outcome_; }

private:
  enum class state : std::uint8_t { waiting, running, down, dead };

  struct hosted_process {
    state status = state::waiting;
    bool hosted = false;
    bool link_ticking = false;
    sync_need sync_planned = sync_need::none;
    std::uint32_t life = 0;
    std::uint64_t broadcasts = 0;
    std::size_t timers_of_plugins = 0;
    std::vector<std::size_t> proposals;
    repeat_filter filter;
    std::unique_ptr<memory_store> store;
    std::unique_ptr<link_endpoint> link;
  };

  // router.cpp: the agenda, and the lives of processes.
  void plan_process(process_number process);
  void plan_announcements();
  void schedule(process_number process, duration at, task_kind kind, std::size_t detail = 0);
  bool task_is_next() const;
  void run(const task& due);
  void boot(process_number process);
  void restart(process_number process);
  void propose(const proposal_plan& planned);
  void crash(const crash_plan& planned, events::crashed how);
  void consult(std::size_t oracle_index, process_number process);
  void expire_timer(process_number process, layer_index layer);
  void end_step();
  void review();
  bool crash_is_pending() const;

  // router_traffic.cpp: from a process's broadcast to the deliveries.
  void broadcast(process_number from, message body);
  void tick_link(process_number process);
  void sync(process_number process);
  void serve_link(process_number process);
  void send_out(process_number from, outgoing& leaving);
  void carry(shipment&& leaving);
  void land(const cargo& carried, process_number to);
  void set_timer(process_number process, layer_index layer, duration length);

  // router_moves.cpp: what a user has chosen, before the adversary takes over.
  void make_move(std::size_t index);
  std::string try_move(const move_plan& move);
  std::string move_copy(const move_plan& move);
  void end_moves();
  bool is_silent(std::size_t oracle_index) const;

  void emit(process_number process, happening what) {
    watcher_.observe({now_, process, std::move(what)});
  }

  const world& plan_;
  process_port& processes_;
  supervisor& watcher_;
  uplink* slice_;
  bool reports_traffic_;
  bool takes_steps_;
  bool catches_up_;
  bool filters_repeats_;

  duration now_{};
  agenda agenda_;
  in_flight in_flight_;
  fault_model faults_;
  settling settling_;
  std::vector<oracle> oracles_;
  std::vector<event> announcements_;
  std::optional<held_back> held_; // Until the moves are over.

  per_process<hosted_process> all_;
  per_process<std::uint8_t> listening_; // Hosted, and up or yet to start. Read for every copy.
  process_list hosted_;
  process_list not_crashed_;
  std::map<identifier, process_list> holders_;
  std::vector<arrival> arrivals_; // Reused, as is the next.
  std::vector<outgoing> outgoing_;

  std::uint64_t landings_ = 0;
  std::uint64_t deliveries_ = 0;
  std::optional<events::ended> outcome_;
};

} // namespace homonym
