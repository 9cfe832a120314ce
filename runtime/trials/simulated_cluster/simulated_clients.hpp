#pragma once

#include <homonym/internal/runtime/trials/simulated_cluster/history_checker.hpp>
#include <homonym/internal/runtime/trials/simulated_cluster/simulated_machine.hpp>

namespace homonym {

/// Makes the requests of a run, and has every answer judged.
class simulated_clients {
public:
  static constexpr duration timeout = std::chrono::seconds{2};

  simulated_clients(simulated_world& world, std::deque<simulated_machine>& machines,
                    history_checker& history);

  /// Asks again and again, until there is an answer.
  void insist(planned_request asked);

  /// Stops insisting on those so far.
  void give_up();

  /// One that is insisted on at that machine, and has no answer yet.
  std::optional<std::string> unanswered_at(machine_index machine) const;

  /// Throws a `broken_property` if a node that is awake has let a timeout pass.
  void check_timeouts() const;

private:
  struct open_request {
    planned_request asked;
    bool is_insisted_on = false;
    bool had_been_shown = false;
    std::vector<std::string> shown_before; // For a list.
    std::vector<decision_record> listed;
    std::optional<duration> sent_at;
  };

  std::uint64_t add(planned_request asked, bool is_insisted_on);
  void send(std::uint64_t number);
  void take_page(std::uint64_t number, const outcome& page);
  void answered(std::uint64_t number, const outcome& result);

  simulated_world& world_;
  std::deque<simulated_machine>& machines_;
  history_checker& history_;
  std::map<std::uint64_t, open_request> open_;
  std::uint64_t made_ = 0;
  std::uint64_t given_up_through_ = 0;
};

} // namespace homonym
