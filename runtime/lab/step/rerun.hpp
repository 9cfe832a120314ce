#pragma once

#include <homonym/internal/runtime/lab/step/position.hpp>

namespace homonym {

/// The run that a scenario makes by itself, as moves that can be made one at a time.
class rerun final : private observer {
public:
  /// Throws an `input_error` if no moves could stand for that run.
  explicit rerun(const scenario& written);

  /// The scenario without its scripts, its moves and the faults that moves can stand for.
  const scenario& beginning() const { return beginning_; }

  std::size_t size() const { return cues_.size(); }

  /// The move with that number, and what it is in words, unless an event will say that. `reached`
  /// is the position after those before it. Throws an `input_error` if its message is not in
  /// flight.
  std::pair<move_plan, std::string> move(std::size_t number, const position& reached) const;

private:
  struct cue {
    move_plan move;
    message delivered;
  };

  void observe(const event& happened) override;
  bool wants_traffic() const override { return true; }
  void add(cue next);
  void add_output(process_number process, const events::published& read);
  void add_crash(process_number process, const events::crashed& how);

  scenario beginning_;
  std::vector<cue> cues_;
  std::vector<crash_plan> crashes_within_broadcasts_;
  std::map<std::pair<process_number, std::uint64_t>, message> sent_;
};

} // namespace homonym
