#pragma once

#include <homonym/internal/runtime/trials/simulated_cluster/lease_checker.hpp>
#include <homonym/internal/runtime/trials/simulated_cluster/simulated_machine.hpp>

namespace homonym {

/// The clients that take, renew, release and abandon leases. Every answer is judged.
class simulated_holders {
public:
  simulated_holders(simulated_world& world, std::deque<simulated_machine>& machines);

  /// Asks at these machines for every slot of every lock, until each is granted for a long time.
  void insist_on_every_slot(const std::vector<machine_index>& at);

  /// Asks for the holders of every lock, until there is an answer.
  void insist_on_listing(machine_index at);

  void all_lost() { checker_.all_lost(); }

  /// One that is insisted on at that machine, and has no answer yet.
  std::optional<std::string> unanswered_at(machine_index machine) const;

private:
  struct client {
    planned_holder plan;
    std::uint64_t number = 0;
    bool insists = false;
    bool only_lists = false;
    bool has_let_go = false;
    bool has_gone_on = false;
    std::size_t requests = 0;
    std::uint64_t place = 0;
    std::optional<lease> held;
    duration lets_go_at{};

    std::string name() const { return "client " + std::to_string(number); }
  };

  using continuation = std::function<void(const lock_outcome&, duration asked_at)>;

  client& add(planned_holder plan);
  void acquire(client& asking);
  void ask_for_slot(client& asking, const lock_request& asked);
  void take_grant(client& asking, const lease& given, duration asked_at);
  void revoke(client& holder);
  void hold(client& holder, duration counts_from);
  void renew(client& holder, duration counts_from);
  void release(client& holder);
  void list(client& asking);

  /// `next` gets `no_answer` if the node is not running, or stops.
  void send(client& from, lock_request asked, const continuation& next);
  static duration in_true_time(const client& by, duration length);

  simulated_world& world_;
  std::deque<simulated_machine>& machines_;
  lease_checker checker_{world_.time};
  std::deque<client> clients_;
  std::map<std::string, std::size_t> slots_by_lock_;
};

} // namespace homonym
