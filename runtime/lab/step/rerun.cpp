#include <fmt/format.h>

#include <homonym/internal/runtime/base/errors.hpp>
#include <homonym/internal/runtime/base/phrases.hpp>
#include <homonym/internal/runtime/lab/simulation/simulation.hpp>
#include <homonym/internal/runtime/lab/step/rerun.hpp>
#include <homonym/internal/runtime/lab/summary/message_text.hpp>

namespace homonym {

rerun::rerun(const scenario& written) : beginning_(written) {
  auto& plan = beginning_.plan;
  if (plan.has_restarts() ||
      std::ranges::any_of(plan.proposals, [](const auto& each) { return each.at > duration{}; }))
    throw input_error{
        "no move stands for a restart or a late proposal, so this run cannot be followed"};
  run_scenario(
      written,
      {.observers = {this},
       .interrupt = [this](duration, std::uint64_t) { return size() == scenario_limits::moves; },
       .clock_moves = [this](const move_plan& move) { add({move}); }});
  plan.moves.clear();
  plan.links.clear();
  plan.crashes = crashes_within_broadcasts_;
  plan.pauses.clear();
  plan.partitions.clear();
  for (auto& process : plan.processes)
    process = {process.id};
  for (auto& oracle : plan.oracles)
    oracle = {oracle.layer};
  // Processes propose before the first move. One that crashes in doing so can take no move, not
  // even the outputs that its oracles gave it beforehand in the real run.
  const position start{beginning_};
  for (const auto& [time, process, what] : start.history)
    if (std::holds_alternative<events::crashed>(what))
      std::erase_if(cues_, [dead = process](const cue& each) { return each.move.process == dead; });
}

void rerun::add(cue next) {
  if (size() < scenario_limits::moves)
    cues_.push_back(std::move(next));
}

/// A crash within a broadcast also cuts off the rest of that step, such as a decision, and no move
/// can do that. So it stays a fault of the scenario. A fault names only a type of message and a
/// round, so if an earlier broadcast fits those too, a move has to do instead.
void rerun::add_crash(process_number process, const events::crashed& how) {
  if (!how.during.empty()) {
    const auto first = sent_.lower_bound({process, 0});
    const auto last = std::prev(sent_.lower_bound({process + 1, 0}));
    const auto during = message_selector::of(last->second);
    const auto round = round_of(last->second).value_or(0);
    if (std::none_of(first, last, [&](const auto& earlier) {
          return during.selects(earlier.second) && round_of(earlier.second).value_or(0) >= round;
        }))
      return crashes_within_broadcasts_.push_back({process, {}, during, round, how.reaches});
  }
  add({{move_kind::crash, process}});
}

/// In the real run, a process has the first output of every oracle before it proposes. Moves can
/// give them only afterwards, and one at a time. So quorums go first: a process that learnt its
/// leader first might vote at once, without the labels that its real vote had.
void rerun::add_output(process_number process, const events::published& read) {
  add({{.kind = move_kind::output,
        .process = process,
        .layer = read.layer,
        .output = read.output}});
  const auto is_own_output = [process](const cue& each) {
    return each.move.kind == move_kind::output && each.move.process == process;
  };
  if (!sent_.contains({process, 1}))
    std::stable_partition(
        std::find_if_not(cues_.rbegin(), cues_.rend(), is_own_output).base(), cues_.end(),
        [](const cue& each) { return is_about_quorums(class_of(each.move.output)); });
}

void rerun::observe(const event& happened) {
  const auto process = happened.process;
  if (const auto* made = std::get_if<events::broadcast>(&happened.what))
    sent_[{process, made->serial}] = made->sent;
  else if (const auto* copy = std::get_if<events::delivered>(&happened.what))
    add({{move_kind::deliver, process, copy->from}, sent_.at({copy->from, copy->serial})});
  else if (const auto* how = std::get_if<events::crashed>(&happened.what))
    add_crash(process, *how);
  else if (const auto* read = std::get_if<events::published>(&happened.what);
           read != nullptr && beginning_.plan.stack[read->layer]->role == algorithm_role::oracle)
    add_output(process, *read);
}

std::pair<move_plan, std::string> rerun::move(std::size_t number, const position& reached) const {
  auto move = cues_.at(number).move;
  const auto& delivered = cues_[number].delivered;
  if (move.kind == move_kind::timer)
    return {move, fmt::format("process {} wakes on its timer of {}", move.process,
                              beginning_.plan.stack[move.layer]->name)};
  if (move.kind != move_kind::deliver)
    return {move, move.kind == move_kind::step ? "a step ends" : ""};
  move.message = message_selector::of(delivered);
  const auto told = fmt::format("process {} receives {} from {}", move.process,
                                message_as_text(delivered), move.from);
  const auto& waiting = reached.waiting;
  for (const auto& each : waiting.has_cut_off(move) ? waiting.cut_off : waiting.copies) {
    if (!each.fits(move))
      continue;
    if (each.body() == delivered)
      return {move, told};
    ++move.nth;
  }
  throw input_error{"moves cannot follow the run any further: " + told +
                    ", which is not in flight"};
}

} // namespace homonym
