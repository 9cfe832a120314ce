#pragma once

#include <map>
#include <optional>
#include <vector>

#include <homonym/actors/oracles/oracle.hpp>
#include <homonym/actors/process/protocol.hpp>
#include <homonym/actors/router/agenda.hpp>
#include <homonym/actors/router/event.hpp>
#include <homonym/actors/router/fault_model.hpp>
#include <homonym/actors/router/in_flight.hpp>
#include <homonym/actors/router/settling.hpp>

namespace homonym {

/// How a router reaches its processes.
class process_port {
public:
  virtual ~process_port() = default;
  virtual void hand(process_number to, const message& arrived) = 0;
  virtual void hand(process_number to, const process_signal& signal) = 0;
};

/// Watches a run and says when it has seen enough. It cannot change what happens.
class supervisor : public observer {
public:
  /// Whether all that should happen eventually has happened, and has stood since `moment`.
  virtual bool settled_since(duration moment) const = 0;

  /// Asked often, also while the clock stands still.
  virtual bool interrupted(duration now, std::uint64_t deliveries) = 0;
};

/// Carries out a `world`: joins the fault model, the link layer and the oracles to one agenda.
/// It has no clock of its own. Whoever drives it calls `dispatch_next` when that is due.
class router {
public:
  static constexpr std::size_t most_bytes_in_flight = std::size_t{1} << 30U;

  router(const world& plan, process_port& processes, supervisor& watcher);

  duration now() const { return now_; }
  duration next_due() const;

  /// Whether the next task begins a step, which all processes must take together.
  bool next_is_step() const;

  void dispatch_next();

  /// Lets time pass, though never beyond the next thing that is due.
  void advance_to(duration moment) { now_ = std::max(now_, std::min(moment, next_due())); }

  /// Carries out what a process did.
  void apply(process_number process, std::vector<effect> done);

  /// Set once the run is over.
  const std::optional<events::ended>& outcome() const { return outcome_; }

private:
  enum class life : std::uint8_t { waiting, running, crashed };

  void plan_announcements();
  bool task_is_next() const;
  void run(const task& due);
  void start_process(process_number process);
  void crash(process_number process, events::crashed how);
  void consult(std::size_t oracle_index, process_number process);
  void end_step();
  void tick_link(process_number process);
  void review();
  bool crash_is_pending() const;
  void finish(end_reason reason);

  void broadcast(process_number from, message body);
  void transmit(process_number from, packet sent, std::span<const process_number> audience,
                bool never_lost = false);
  void land(const packet& sent, process_number to);
  void emit(process_number process, happening what) {
    watcher_.observe({now_, process, std::move(what)});
  }

  const world& plan_;
  process_port& processes_;
  supervisor& watcher_;
  bool reports_traffic_;

  duration now_{};
  agenda agenda_;
  in_flight in_flight_;
  fault_model faults_;
  settling settling_;
  std::vector<oracle> oracles_;
  std::vector<event> announcements_;

  per_process<life> lives_;
  per_process<link_endpoint> links_;
  process_list everyone_;
  process_list not_crashed_;
  std::map<identifier, process_list> holders_;
  std::vector<arrival> arrivals_; // Reused by every `transmit`.

  std::uint64_t landings_ = 0;
  std::uint64_t deliveries_ = 0;
  std::optional<events::ended> outcome_;
};

} // namespace homonym
