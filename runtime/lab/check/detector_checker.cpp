#include <fmt/format.h>

#include <homonym/internal/runtime/base/phrases.hpp>
#include <homonym/internal/runtime/lab/check/detector_checker.hpp>
#include <homonym/internal/runtime/lab/check/leader_checkers.hpp>
#include <homonym/internal/runtime/lab/check/membership_checkers.hpp>
#include <homonym/internal/runtime/lab/check/quorum_checkers.hpp>

namespace homonym {

void detector_checker::record(duration time, process_number process,
                              const detector_output& output) {
  auto& last = latest_[process];
  if (last == output)
    return;
  inspect(time, process, output);
  if (!(may_keep_moving() && last && objection(*last).empty() && objection(output).empty()))
    changed_at_[process] = time;
  last = output;
}

std::optional<flaw> detector_checker::unmet() const {
  flaw found;
  const detector_output* last_accepted = nullptr;
  for (const auto process : truth_.correct()) {
    const auto& output = latest_[process];
    if (output && last_accepted != nullptr && *output == *last_accepted)
      continue;
    const auto wrong = output ? objection(*output) : "had no output";
    if (wrong.empty()) {
      last_accepted = &*output;
      continue;
    }
    if (found.processes.empty())
      found.reason = fmt::format("process {} {}", process, wrong);
    found.processes.push_back(process);
  }
  if (found.processes.size() > 1)
    found.reason += fmt::format(" (unmet at {})", name_processes(found.processes));
  return found.processes.empty() ? joint_objection() : found;
}

process_list detector_checker::unsettled_since(duration moment) const {
  process_list moved;
  for (const auto process : truth_.correct())
    if (changed_at_[process] > moment)
      moved.push_back(process);
  return moved;
}

duration detector_checker::last_change() const {
  duration last{};
  for (const auto process : truth_.correct())
    last = std::max(last, changed_at_[process]);
  return last;
}

std::unique_ptr<detector_checker> make_checker(detector_class of, const ground_truth& truth,
                                               bool reads_counts) {
  switch (of) {
  case detector_class::hp:
    return std::make_unique<hp_checker>(truth);
  case detector_class::h_omega:
  case detector_class::omega:
    return std::make_unique<named_leader_checker>(truth);
  case detector_class::a_omega:
    return std::make_unique<a_omega_checker>(truth);
  case detector_class::either_omega:
    return std::make_unique<either_omega_checker>(truth);
  case detector_class::h_sigma:
    return std::make_unique<labelled_quorum_checker>(truth, truth.ids(), reads_counts);
  case detector_class::a_sigma:
    return std::make_unique<labelled_quorum_checker>(
        truth, per_process<identifier>{truth.ids().size()}, true);
  case detector_class::sigma:
    return std::make_unique<sigma_checker>(truth);
  case detector_class::ap:
    return std::make_unique<ap_checker>(truth);
  case detector_class::xi:
    break;
  }
  return std::make_unique<xi_checker>(truth);
}

} // namespace homonym
