#include <fmt/format.h>

#include <homonym/runtime/check/consensus_checker.hpp>
#include <homonym/runtime/text/phrases.hpp>

namespace homonym {

void consensus_checker::decided(duration time, process_number process, const value& decision) {
  const auto said = [&] {
    return fmt::format("process {} decided {}", process, in_quotes(decision.text));
  };
  if (!proposals_.contains(decision))
    validity_.breached(time, {process}, said() + ", which nobody had proposed");
  if (const auto& earlier = decisions_[process])
    integrity_.breached(time, {process}, said() + " after deciding " + in_quotes(earlier->text));
  else
    decisions_[process] = decision;

  if (first_to_decide_ == 0)
    first_to_decide_ = process;
  if (const auto& first = *decisions_[first_to_decide_]; first != decision)
    agreement_.breached(time, {first_to_decide_, process},
                        fmt::format("{}, but process {} had decided {}", said(), first_to_decide_,
                                    in_quotes(first.text)));
}

std::optional<flaw> consensus_checker::undecided() const {
  process_list waiting;
  for (const auto process : truth_.correct())
    if (!decisions_[process])
      waiting.push_back(process);
  if (waiting.empty())
    return std::nullopt;
  return flaw{name_processes(waiting) + " had not decided", waiting};
}

} // namespace homonym
