#pragma once

#include <memory>

#include <homonym/internal/runtime/lab/step/position.hpp>
#include <homonym/internal/runtime/lab/step/rerun.hpp>

namespace homonym {

/// A scenario, and the moves that a user adds to it by commands.
class step_session {
public:
  /// Throws an `input_error` if the scenario is too large, or its own moves cannot be made.
  explicit step_session(scenario begun);

  std::string opening() const;

  /// Returns what to show. Throws an `input_error`, and then nothing has changed.
  std::string obey(std::string_view line);

  bool is_over() const { return is_over_; }
  const scenario& played() const { return played_; }

  /// After `run`, its verdict. Otherwise `holds` means only that nothing is violated so far.
  verdict standing() const;
  std::string as_json() const;

private:
  struct outcome_of_run {
    verdict overall;
    std::string json;
  };

  std::string make(const std::vector<move_plan>& moves);
  std::string rewind();
  std::string follow(bool to_the_end);
  std::string undo();
  std::string run_on();
  void go_to(scenario next);

  scenario played_;
  std::unique_ptr<position> reached_;
  std::vector<std::size_t> moves_before_commands_;
  std::optional<outcome_of_run> ran_;
  std::optional<rerun> rerun_;
  std::size_t followed_ = 0; // How many of the moves are those of `rerun_`.
  bool is_over_ = false;
};

} // namespace homonym
