#include <fmt/format.h>

#include <homonym/internal/runtime/base/phrases.hpp>
#include <homonym/internal/runtime/lab/check/own_property.hpp>
#include <homonym/internal/runtime/lab/exhaustive/search_scope.hpp>

namespace homonym {

std::vector<std::string> coverage_of(const world& plan, round_number rounds, trust trusted) {
  std::vector<std::string> covered{
      fmt::format("Validity, agreement and integrity of {} consensus, among {} with these "
                  "identifiers and proposals, through round {}.",
                  plan.consensus()->name, counted(plan.processes.size(), "process", "processes"),
                  rounds),
      "That no state is stuck once the detectors have settled and all is delivered.",
      "Each process proposes first. Then every order of deliveries, and every crash, also in the "
      "middle of a broadcast.",
      "Every leader output, changing at any moment and any number of times."};
  if (plan.consensus()->needs_class(detector_class::h_sigma)) {
    covered.emplace_back("An HΣ of all majorities, known to all from the start.");
    if (plan.processes.size() <= most_processes_for_changes)
      covered.push_back(fmt::format(
          "Through round {}, an HΣ whose labels and quorums reach each process at any moment: from "
          "everyone to the majorities, and from everyone down to one process, in every order.",
          std::min(rounds, last_round_of_changes)));
  }
  for (const auto& each : own_properties())
    if (each.kind == property_kind::always)
      covered.push_back(each.name + ", whenever a process has just sent or decided.");
  if (plan.consensus()->takes_any_timing)
    covered.emplace_back("Each timer, running out at any moment.");
  covered.emplace_back(
      trusted == trust::as_the_paper
          ? "It relies on what holds for the paper's algorithms: a message that is ignored stays "
            "so, one for a later phase can as well arrive in that phase, only the votes of one "
            "sub-round act together, and only the present leader matters."
      : trusted == trust::later_rounds
          ? "It has tested that a message that is ignored stays so. It also relies on this, which "
            "it has tried only on samples: a message for a later round can as well arrive in that "
            "round."
      : trusted == trust::ignoring
          ? "It relies on one fact, and has tested it: a message that is ignored stays so."
          : "This algorithm can ignore a message that it would heed later, so the search keeps "
            "them all.");
  return covered;
}

std::vector<std::string> gaps_of(const world& written, round_number rounds) {
  std::vector<std::string> gaps{fmt::format("rounds after {}", rounds), "late proposals"};
  if (written.consensus()->needs_class(detector_class::h_sigma)) {
    if (written.processes.size() > most_processes_for_changes)
      gaps.emplace_back("an HΣ that changes, and so sub-rounds");
    else if (rounds > last_round_of_changes)
      gaps.push_back(fmt::format("an HΣ that changes after round {}", last_round_of_changes));
    gaps.emplace_back("other histories of HΣ");
  }
  for (const auto& each : own_properties())
    gaps.push_back(each.kind == property_kind::always
                       ? each.name + " after crashes, on outputs, and between two broadcasts"
                       : each.name);
  std::vector<std::string_view> replaced;
  for (const auto* layer : written.stack)
    if (layer->role == algorithm_role::detector || layer->role == algorithm_role::reduction)
      replaced.push_back(layer->name);
  if (!replaced.empty())
    gaps.push_back(fmt::format("the scenario's own detectors ({}), for which oracles stood in",
                               fmt::join(replaced, ", ")));
  if (std::ranges::any_of(written.oracles, [](const auto& each) { return !each.script.empty(); }))
    gaps.emplace_back("its scripts for oracles");
  return gaps;
}

} // namespace homonym
