#pragma once

#include <array>
#include <map>

#include <homonym/internal/runtime/lab/exhaustive/local_space.hpp>

namespace homonym {

using global_state = std::array<local_space::local_id, most_searched_processes>;

/// How a run can stop for good with a correct process undecided: the detectors are right and stay
/// as they are, and all is delivered but the last broadcast of each process that has crashed.
struct standstill {
  /// None for a process that crashes.
  std::array<std::optional<process_space::process_id>, most_searched_processes> rests;
  std::array<std::vector<oracle_reading>, most_searched_processes> leaders;
  std::vector<process_space::input_id> may_be_lost;
};

class standstill_finder {
public:
  standstill_finder(const world& plan, const search_case& searched, process_space& processes,
                    local_space& locals)
      : plan_(plan), case_(searched), processes_(processes), locals_(locals) {}

  std::optional<standstill> find_from(const global_state& state);

  /// Whether the process in that place could wait for ever where it is, for all that it knows.
  bool may_be_stuck(const global_state& state, std::size_t place);

private:
  /// A way for the detectors to settle. It speaks of places in a global state.
  struct ending {
    std::vector<std::size_t> correct;
    std::vector<std::size_t> crashed;
    decltype(standstill::leaders) leaders;
    std::array<std::vector<process_space::input_id>, most_searched_processes> must_ignore;
  };

  using role_list = std::array<process_number, most_searched_processes>;
  using stage_list = std::array<h_sigma_stage, most_searched_processes>;
  using rest_lists = std::array<std::vector<process_space::process_id>, most_searched_processes>;

  role_list roles_in(const global_state& state) const;
  std::vector<process_space::input_id> last_words(const global_state& state,
                                                  const ending& end) const;
  bool can_rest(const global_state& state, const ending& end, std::size_t place);
  const std::vector<ending>& endings_for(const role_list& roles);
  ending ending_with(ending led, std::size_t leader, const role_list& roles);
  bool h_sigma_is_live(const ending& end, const role_list& roles, const stage_list& stages) const;
  bool choose_rests(const ending& end, const role_list& roles, std::size_t chosen,
                    standstill& found) const;

  const world& plan_;
  const search_case& case_;
  process_space& processes_;
  local_space& locals_;
  std::map<role_list, std::vector<ending>> endings_;
  rest_lists fitting_; // What `can_rest` has found last.
};

} // namespace homonym
