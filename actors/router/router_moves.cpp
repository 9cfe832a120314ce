#include <algorithm>

#include <homonym/internal/actors/router/router.hpp>

namespace homonym {
namespace {

events::assumption_broken step_ended_early() {
  return {"synchrony", "a step ended before its messages had come"};
}

} // namespace

void router::make_move(std::size_t index) {
  if (index == plan_.moves.size())
    return end_moves();
  const auto obstacle = try_move(plan_.moves[index]);
  if (obstacle.empty())
    return agenda_.push({now_, task_kind::move, 0, index + 1});
  emit(0, events::assumption_broken{std::string{moves_assumption}, "the moves end before number " +
                                                                       std::to_string(index + 1) +
                                                                       ": " + obstacle});
  end_moves();
}

/// Returns why it cannot be made, or nothing.
std::string router::try_move(const move_plan& move) {
  const auto name = "process " + std::to_string(move.process);
  if (move.kind == move_kind::step) {
    const auto is_late = [this](const auto& each) {
      return plan_.counts_in_step(kind_of(each.body()));
    };
    const auto is_cut_off = [&](const auto& each) {
      return is_late(each) && all_[each.carried.from].status != state::running;
    };
    std::ranges::copy_if(held_->copies, std::back_inserter(held_->cut_off), is_cut_off);
    std::erase_if(held_->copies, is_cut_off);
    if (std::ranges::any_of(held_->copies, is_late))
      emit(0, step_ended_early());
    watcher_.clock_moves(move);
    for (const auto process : hosted_)
      if (all_[process].status == state::running)
        processes_.hand(process, step_end{});
  } else if (all_[move.process].status != state::running) {
    return name + " is not running";
  } else if (move.kind == move_kind::crash) {
    crash({move.process}, {});
  } else if (move.kind == move_kind::output) {
    std::ranges::find(oracles_, move.layer, &oracle::layer)->note_output(move.process, move.output);
    processes_.hand(move.process, oracle_reading{move.layer, move.output});
  } else if (move.kind == move_kind::timer) {
    const auto timer = std::ranges::find_if(held_->timers, [&move](const auto& each) {
      return each.process == move.process && each.layer == move.layer;
    });
    if (timer == held_->timers.end())
      return name + " has no timer of " + std::string{plan_.stack[move.layer]->name};
    held_->timers.erase(timer);
    expire_timer(move.process, move.layer);
  } else {
    return move_copy(move);
  }
  return {};
}

std::string router::move_copy(const move_plan& move) {
  auto left = move.nth;
  const bool is_cut_off = held_->has_cut_off(move);
  auto& copies = is_cut_off ? held_->cut_off : held_->copies;
  const auto found = std::ranges::find_if(
      copies, [&](const auto& each) { return each.fits(move) && --left == 0; });
  if (found == copies.end())
    return "no such " + std::string{move.message.name()} + " is on its way from process " +
           std::to_string(move.from) + " to process " + std::to_string(move.process);
  const auto carried = std::move(found->carried);
  copies.erase(found);
  if (is_cut_off && move.kind == move_kind::deliver)
    emit(0, step_ended_early());
  if (move.kind == move_kind::deliver)
    land(carried, move.process);
  else if (reports_traffic_)
    emit(move.process, events::lost{carried.from, carried.serial});
  return {};
}

void router::end_moves() {
  auto held = std::exchange(held_, std::nullopt).value();
  if (auto* left = watcher_.stops_after_moves()) {
    *left = std::move(held);
    return finish(end_reason::interrupted);
  }
  for (auto& [carried, to] : held.copies)
    carry({std::move(carried), now_, process_list{to}});
  for (const auto& [process, layer, length] : held.timers)
    set_timer(process, layer, length);
  for (std::size_t oracle = 0; oracle < oracles_.size(); ++oracle)
    for (const auto process : hosted_)
      if (plan_.oracles[oracle].script.empty() && all_[process].status == state::running)
        consult(oracle, process);
}

/// Without a script, an oracle waits for the moves to end. If they have set its quorums, it stays
/// silent, since its own would not meet those.
bool router::is_silent(std::size_t oracle_index) const {
  const auto& oracle = plan_.oracles[oracle_index];
  return oracle.script.empty() &&
         (held_ || std::ranges::any_of(plan_.moves, [&oracle](const move_plan& move) {
            return move.kind == move_kind::output && move.layer == oracle.layer &&
                   is_about_quorums(class_of(move.output));
          }));
}

} // namespace homonym
