#pragma once

#include <homonym/internal/actors/process/protocol.hpp>
#include <homonym/internal/actors/router/world.hpp>

namespace homonym {

inline constexpr std::size_t most_searched_processes = 5;

/// How far HΣ has come at one process.
struct h_sigma_stage {
  std::uint8_t labels = 0;
  std::uint8_t quora = 0;

  bool operator==(const h_sigma_stage&) const = default;
  auto state() const { return std::tie(labels, quora); }
};

/// One way for HΣ to go. It is safe whichever stage each process is at.
struct h_sigma_story {
  std::vector<std::vector<h_quorum>> quora;
  per_process<std::vector<label_set>> labels;

  bool changes() const { return quora.size() > 1; }
  h_sigma_output at(process_number process, h_sigma_stage stage) const {
    return {quora.at(stage.quora), labels[process].at(stage.labels)};
  }
};

/// A leader oracle, and the class in which it speaks.
struct leader_source {
  layer_index layer = 0;
  detector_class speaks{};
  bool is_either = false;

  oracle_reading says(const detector_output& output) const {
    return {layer, is_either ? detector_output{as_either(output)} : output};
  }
  oracle_reading names_nobody() const;
  oracle_reading names(const identifier& leader, std::size_t holders, bool is_the_reader) const;
  std::vector<oracle_reading> all_readings(const multiset& membership) const;
};

/// What the oracles may do in one search. A whole search is several of these in turn.
struct search_case {
  round_number rounds = 0;
  std::vector<leader_source> leaders;
  layer_index h_sigma_layer = 0;
  std::optional<h_sigma_story> story;
};

/// An HΣ that changes multiplies the states, so it is searched only this far.
inline constexpr round_number last_round_of_changes = 2;
inline constexpr std::size_t most_processes_for_changes = 3;

/// The small ones first. `plan` has one oracle for each need of its consensus. If that `is_blind`,
/// it does the same whatever the identifiers and values are called, which spares some orders.
std::vector<search_case> cases_for(const world& plan, round_number rounds, bool is_blind);

} // namespace homonym
