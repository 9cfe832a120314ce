#pragma once

#include <homonym/internal/runtime/lab/simulation/simulation.hpp>
#include <homonym/internal/runtime/lab/summary/run_summary.hpp>
#include <homonym/internal/runtime/lab/summary/standings.hpp>

namespace homonym {

/// Where a scenario stands after its moves. It is played from the start each time, by the router
/// that will replay the saved file.
class position final : private observer {
public:
  explicit position(const scenario& played);

  run_summary summary;
  standings processes{summary.header()};
  std::vector<event> history; ///< The events of the processes.
  held_back waiting;
  judgement judged;
  std::string obstacle; ///< Why a move could not be made. Empty if all could.

  /// Broadcasts count from 1, in the order in which they were made.
  std::size_t number_of(const cargo& carried) const {
    return numbers_.at({carried.from, carried.serial});
  }

private:
  void observe(const event& happened) override;
  bool wants_traffic() const override { return true; }

  std::map<std::pair<process_number, std::uint64_t>, std::size_t> numbers_;
};

} // namespace homonym
