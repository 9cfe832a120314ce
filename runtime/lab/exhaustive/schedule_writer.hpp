#pragma once

#include <homonym/internal/runtime/lab/exhaustive/process_space.hpp>
#include <homonym/internal/runtime/lab/scenario/scenario.hpp>

namespace homonym {

/// Plays what a search has found on real stacks, and writes it down as the moves of a scenario.
class schedule_writer {
public:
  /// `doomed` are those who will crash at the end.
  schedule_writer(scenario bare, const search_case& searched, process_list doomed);

  void play(process_number process, const process_space::signal& given);

  /// Nobody gets its last `count` broadcasts.
  void take_back(process_number process, std::size_t count);

  /// Those who have not taken their last broadcasts never will.
  void crash_the_doomed();

  /// Once the moves are over, the oracle says only this.
  void settle_on(process_number process, const oracle_reading& last);

  const scenario& written() const { return written_; }

private:
  struct copy {
    message body;
    process_number from = 0;
    std::size_t broadcast = 0;
  };

  void note(process_number process, const std::vector<effect>& done);
  std::vector<copy>::iterator copy_for(process_number process, const message& body);
  void take(move_kind kind, process_number process, std::vector<copy>::iterator taken);
  void lose_last_broadcast(process_number from);
  void script(duration at, process_number process, const oracle_reading& line);

  scenario written_;
  process_list doomed_;
  per_process<algorithm_stack> stacks_;
  per_process<std::vector<copy>> in_flight_;
  per_process<std::size_t> broadcasts_;
};

} // namespace homonym
