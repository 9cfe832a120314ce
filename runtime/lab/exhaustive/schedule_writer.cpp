#include <homonym/internal/runtime/lab/exhaustive/schedule_writer.hpp>

namespace homonym {

schedule_writer::schedule_writer(scenario bare, const search_case& searched, process_list doomed)
    : written_(std::move(bare)), doomed_(std::move(doomed)),
      in_flight_(written_.plan.processes.size()), broadcasts_(in_flight_.size()) {
  const auto& plan = written_.plan;
  for (process_number process = 1; process <= plan.processes.size(); ++process) {
    stacks_.push_back({plan.processes[process].id, plan.stack, plan.settings});
    note(process, boot(stacks_[process], process, plan, searched));
    if (searched.story)
      script({}, process, {searched.h_sigma_layer, searched.story->at(process, {})});
  }
}

void schedule_writer::note(process_number process, const std::vector<effect>& done) {
  for (const auto& each : done) {
    if (const auto* body = std::get_if<message>(&each.what)) {
      ++broadcasts_[process];
      for (auto& waiting : in_flight_)
        waiting.push_back({*body, process, broadcasts_[process]});
    }
  }
}

void schedule_writer::take(move_kind kind, process_number process,
                           std::vector<copy>::iterator taken) {
  auto& waiting = in_flight_[process];
  const auto type = message_selector::of(taken->body);
  const auto nth = std::count_if(waiting.begin(), taken + 1, [&](const copy& each) {
    return each.from == taken->from && type.selects(each.body);
  });
  written_.plan.moves.push_back({kind, process, taken->from, type, static_cast<std::size_t>(nth)});
  waiting.erase(taken);
}

void schedule_writer::play(process_number process, const process_space::signal& given) {
  auto& moves = written_.plan.moves;
  if (const auto* read = std::get_if<oracle_reading>(&given))
    moves.push_back({move_kind::output, process, 0, {}, 1, read->layer, read->output});
  else if (const auto* timer = std::get_if<timer_expired>(&given))
    moves.push_back({move_kind::timer, process, 0, {}, 1, timer->layer});
  else
    take(move_kind::deliver, process, copy_for(process, std::get<message>(given)));
  note(process, give(stacks_[process], given));
}

/// The search does not tell equal messages apart. One that will be lost has to come last.
std::vector<schedule_writer::copy>::iterator schedule_writer::copy_for(process_number process,
                                                                       const message& body) {
  return std::ranges::min_element(in_flight_[process], {}, [&](const copy& each) {
    return std::pair{each.body != body, std::ranges::count(doomed_, each.from) > 0};
  });
}

void schedule_writer::lose_last_broadcast(process_number from) {
  for (process_number to = 1; to <= in_flight_.size(); ++to) {
    const auto last = std::ranges::find_if(in_flight_[to], [&](const copy& each) {
      return each.from == from && each.broadcast == broadcasts_[from];
    });
    if (last != in_flight_[to].end())
      take(move_kind::lose, to, last);
  }
}

void schedule_writer::take_back(process_number process, std::size_t count) {
  for (; count > 0; --count, --broadcasts_[process])
    lose_last_broadcast(process);
}

void schedule_writer::crash_the_doomed() {
  for (const auto process : doomed_)
    lose_last_broadcast(process);
  for (const auto process : doomed_)
    written_.plan.moves.push_back({move_kind::crash, process});
}

void schedule_writer::settle_on(process_number process, const oracle_reading& last) {
  script(duration{1}, process, last);
}

void schedule_writer::script(duration at, process_number process, const oracle_reading& line) {
  auto& oracle = *std::ranges::find(written_.plan.oracles, line.layer, &oracle_plan::layer);
  oracle.stabilizes_at = never;
  oracle.script.push_back({at, {process}, line.output});
}

} // namespace homonym
