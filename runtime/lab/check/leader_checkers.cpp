#include <fmt/format.h>

#include <homonym/internal/runtime/base/phrases.hpp>
#include <homonym/internal/runtime/lab/check/leader_checkers.hpp>

namespace homonym {
namespace {

std::optional<identifier> leader_in(const detector_output& output) {
  if (const auto* single = std::get_if<omega_output>(&output))
    return single->leader;
  return std::get<h_omega_output>(output).h_leader;
}

} // namespace

void named_leader_checker::inspect(duration /*time*/, process_number process,
                                   const detector_output& output) {
  named_[process] = leader_in(output);
}

std::string named_leader_checker::objection(const detector_output& output) const {
  const auto leader = leader_in(output);
  if (!leader)
    return "had no leader";
  const auto holders = truth().correct_ids().multiplicity(*leader);
  if (holders == 0)
    return fmt::format("followed {}, which no correct process holds", in_quotes(leader->text));
  const auto* group = std::get_if<h_omega_output>(&output);
  if (group != nullptr && group->h_multiplicity != holders)
    return fmt::format("counted {} leaders with the identifier {}, not {}", group->h_multiplicity,
                       in_quotes(leader->text), holders);
  return {};
}

std::optional<flaw> named_leader_checker::joint_objection() const {
  for (const auto process : truth().correct()) {
    const auto first = truth().correct().front();
    if (named_[process] != named_[first])
      return flaw{fmt::format("process {} followed {}, but process {} followed {}", first,
                              in_quotes(named_[first]->text), process,
                              in_quotes(named_[process]->text)),
                  {first, process}};
  }
  return std::nullopt;
}

std::optional<flaw> a_omega_checker::joint_objection() const {
  process_list leaders;
  for (const auto process : truth().correct())
    if (latest<a_omega_output>(process)->a_leader)
      leaders.push_back(process);
  if (leaders.size() == 1)
    return std::nullopt;
  return flaw{name_processes(leaders) + " claimed to lead, instead of exactly one", leaders};
}

void either_omega_checker::inspect(duration time, process_number process,
                                   const detector_output& output) {
  const auto& either = std::get<either_omega_output>(output);
  const auto leader = chosen_in(either);
  const auto* before = latest<either_omega_output>(process);
  if ((either.as_a_omega && either.as_h_omega) || (!leader && before != nullptr))
    consistency_.breached(
        time, {process},
        fmt::format("process {} read {}", process, leader ? "both AΩ and HΩ" : "neither again"));
  if (!leader)
    return;
  if (!as_chosen_) {
    first_ = process;
    chosen_ = class_of(*leader);
    as_chosen_ = make_checker(chosen_, truth());
  }
  if (class_of(*leader) == chosen_)
    as_chosen_->record(time, process, *leader);
  else
    consistency_.breached(time, {first_, process},
                          fmt::format("process {} read {}, but process {} had read {}", process,
                                      symbol_of(class_of(*leader)), first_, symbol_of(chosen_)));
}

std::string either_omega_checker::objection(const detector_output& output) const {
  return chosen_in(std::get<either_omega_output>(output)) ? "" : "read neither AΩ nor HΩ";
}

std::optional<flaw> either_omega_checker::joint_objection() const {
  return as_chosen_ ? as_chosen_->unmet() : std::nullopt;
}

} // namespace homonym
