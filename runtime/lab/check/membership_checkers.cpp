#include <fmt/format.h>

#include <homonym/internal/runtime/base/phrases.hpp>
#include <homonym/internal/runtime/lab/check/membership_checkers.hpp>

namespace homonym {

std::string hp_checker::objection(const detector_output& output) const {
  const auto& trusted = std::get<hp_output>(output).h_trusted;
  if (trusted == truth().correct_ids())
    return {};
  return fmt::format("trusted {}, but the correct processes are {}", describe(trusted),
                     describe(truth().correct_ids()));
}

void ap_checker::inspect(duration time, process_number process, const detector_output& output) {
  // The number of live processes only falls, so a count that is safe now stays safe.
  const auto count = std::get<ap_output>(output).anap;
  if (const auto alive = truth().correct().size(); count < alive)
    safety_.breached(
        time, {process},
        fmt::format("process {} counted {} while {} were alive", process, count, alive));
}

std::string ap_checker::objection(const detector_output& output) const {
  const auto count = std::get<ap_output>(output).anap;
  const auto correct = truth().correct().size();
  return count == correct ? "" : fmt::format("counted {} processes, not {}", count, correct);
}

std::string xi_checker::objection(const detector_output& output) const {
  auto first_places = std::get<xi_output>(output).alive;
  first_places.resize(std::min(first_places.size(), truth().correct().size()));
  if (multiset{std::move(first_places)} == truth().correct_ids())
    return {};
  return fmt::format("listed {}, which does not begin with the correct processes {}",
                     describe(output), describe(truth().correct_ids()));
}

} // namespace homonym
