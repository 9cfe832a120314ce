#pragma once

#include <homonym/internal/runtime/trials/simulated_cluster/simulated_machine.hpp>

namespace homonym {

/// Brings the faults of a plan upon the machines and their links.
class fault_schedule {
public:
  fault_schedule(simulated_world& world, std::deque<simulated_machine>& machines);

  /// Sets off the faults that wait for this.
  void write_began(machine_index machine, duration expected);

  /// From now on no fault touches these machines, or a link between two of them.
  void heal(const std::vector<machine_index>& machines);

  /// Call when a machine has stopped by itself.
  void exited();

private:
  enum class stage : std::uint8_t { planned, armed, active, over };

  void begin(std::size_t fault);
  void end(std::size_t fault);
  void strike(const planned_fault& fault);
  void expect_handovers(const std::vector<machine_index>& leaving);
  void expect_seats(const planned_fault& cause);
  void update_all();
  void update_links();
  void update_machine(machine_index index);
  bool are_all_ready() const;

  simulated_world& world_;
  std::deque<simulated_machine>& machines_;
  random_source random_;
  std::vector<stage> stages_;
  std::vector<bool> is_healed_;
};

} // namespace homonym
