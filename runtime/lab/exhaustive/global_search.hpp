#pragma once

#include <homonym/internal/runtime/lab/exhaustive/standstill.hpp>
#include <homonym/internal/runtime/lab/scenario/scenario.hpp>

namespace homonym {

/// Visits every state of the whole system in one case.
class global_search {
public:
  /// `must_stop` is told the states of the system so far, and those plus the local ones.
  global_search(const scenario& bare, const search_case& searched, trust trusted,
                std::function<bool(std::uint64_t, std::uint64_t)> must_stop);

  /// Breadth first, so that the first violation is a short one. Returns false if it was stopped.
  bool run();

  std::uint64_t states() const { return states_.size(); }
  bool somebody_decides() const { return somebody_decides_; }
  process_space& processes() { return processes_; }

  /// The name of a property, or nothing.
  std::string_view violated() const { return violated_; }
  scenario schedule_of_violation();

private:
  struct leg {
    process_number process = 0;
    local_space::path path;
    std::size_t unsent = 0; // Its last broadcasts, which a crash has prevented.
  };
  using route = std::vector<leg>;

  bool must_stop() const;
  global_state state_after(const std::vector<local_space::move>& first_moves);
  global_state after(global_state state, std::size_t mover, const local_space::move& move);
  global_state without_those_behind(const global_state& state, process_space::process_id ahead);
  global_state canonical(global_state state) const;
  void visit(const global_state& state, std::uint32_t parent);
  std::string_view broken_in(const global_state& state);
  std::string_view own_property_broken_in(const global_state& state) const;
  global_state retrace(const global_state& from, const global_state& to, route& taken);
  std::size_t unsent_in(const local_space::move& move) const;

  const scenario& bare_;
  const search_case& case_;
  std::function<bool(std::uint64_t, std::uint64_t)> must_stop_;
  std::size_t n_;
  bool goes_phase_by_phase_;
  process_space processes_;
  local_space locals_;
  standstill_finder standstills_;
  std::vector<std::vector<local_space::move>>
      beginnings_; // Each has a first move for each process.
  interner<global_state> states_;
  std::vector<std::uint32_t> parents_;
  std::uint32_t violation_ = 0;
  std::string_view violated_;
  bool somebody_decides_ = false;
};

} // namespace homonym
