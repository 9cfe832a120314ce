#include <fmt/format.h>

#include <homonym/internal/runtime/base/phrases.hpp>
#include <homonym/internal/runtime/lab/check/consensus_checker.hpp>

namespace homonym {
namespace {

std::string for_key(const decision_key& key) {
  return key.text.empty() ? "" : " for " + in_quotes(key.text);
}

} // namespace

void consensus_checker::proposed(process_number process, const events::proposed& what) {
  auto& known = instances_[what.key];
  known.proposals.insert(what.proposal);
  known.proposers.insert(process);
}

void consensus_checker::decided(duration time, process_number process,
                                const events::decided& what) {
  auto& known = instances_[what.key];
  const auto said = [&] {
    return fmt::format("process {} decided {}{}", process, in_quotes(what.decision.text),
                       for_key(what.key));
  };
  if (!known.proposals.contains(what.decision))
    validity_.breached(time, {process}, said() + ", which nobody had proposed");
  if (!known.deciders.insert(process).second)
    integrity_.breached(time, {process}, said() + ", although it had decided before");
  if (!known.first_decision)
    known.first_decision = {process, what.decision};
  if (const auto& [first, first_value] = *known.first_decision; first_value != what.decision)
    agreement_.breached(time, {first, process},
                        fmt::format("{}, but process {} had decided {}", said(), first,
                                    in_quotes(first_value.text)));
}

void consensus_checker::restarted(process_number process, const events::restarted& what) {
  const std::set remembered(what.remembers.begin(), what.remembers.end());
  for (auto& [key, known] : instances_)
    if (!remembered.contains(key))
      known.deciders.erase(process);
}

std::optional<flaw> consensus_checker::undecided() const {
  if (instances_.empty())
    return flaw{"nothing had been proposed", truth_.correct()};
  const auto is_correct = [this](process_number process) { return truth_.is_correct(process); };
  bool is_any_owed = false;
  for (const auto& [key, known] : instances_) {
    if (!known.first_decision && std::ranges::none_of(known.proposers, is_correct))
      continue;
    is_any_owed = true;
    process_list waiting;
    std::ranges::set_difference(truth_.correct(), known.deciders, std::back_inserter(waiting));
    if (!waiting.empty())
      return flaw{name_processes(waiting) + " had not decided" + for_key(key), waiting};
  }
  if (!is_any_owed)
    return flaw{"all who had proposed had crashed, and nothing was decided", truth_.correct()};
  return std::nullopt;
}

} // namespace homonym
