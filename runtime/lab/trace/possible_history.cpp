#include <algorithm>

#include <fmt/format.h>

#include <homonym/internal/messages/overloaded.hpp>
#include <homonym/internal/runtime/base/errors.hpp>
#include <homonym/internal/runtime/lab/trace/possible_history.hpp>

namespace homonym {
namespace {

template <class... Parts>
void require_possible(bool is_possible, fmt::format_string<Parts...> why, Parts&&... parts) {
  if (!is_possible)
    throw input_error{"no run could give this: " + fmt::format(why, std::forward<Parts>(parts)...)};
}

} // namespace

possible_history::possible_history(const run_header& header)
    : is_simulated_(header.mode == "simulated"), lives_(header.ids.size()) {
  for (process_number process = 1; process <= lives_.size(); ++process)
    lives_[process].is_hosted =
        header.hosted.empty() || std::ranges::binary_search(header.hosted, process);
}

void possible_history::take(const event& happened) {
  if (happened.process != 0)
    return take_life(happened.process, happened.what);
  if (const auto* cut = std::get_if<events::partitioned>(&happened.what)) {
    for (const auto& group : cut->groups)
      require_processes("groups", group);
    partitions_.push_back(cut->groups);
  } else if (const auto* healed = std::get_if<events::healed>(&happened.what)) {
    const auto open = std::ranges::find(partitions_, healed->groups);
    require_possible(open != partitions_.end(), "there is no such partition to heal");
    partitions_.erase(open);
  } else if (std::holds_alternative<events::stabilized>(happened.what)) {
    require_possible(!std::exchange(has_stabilized_, true), "the network has stabilized before");
  }
}

void possible_history::take_life(process_number process, const happening& what) {
  auto& life = lives_[process];
  require_possible(life.is_hosted, "process {} belongs to another slice", process);
  require_possible(life.is_down == std::holds_alternative<events::restarted>(what),
                   "process {} has {}crashed", process, life.is_down ? "" : "not ");
  std::visit(overloaded{
                 [&](const events::started&) {
                   require_possible(!life.has_acted, "process {} is running already", process);
                   take_step(process);
                 },
                 [&](const events::crashed& how) {
                   require_processes("reaches", how.reaches);
                   life = {true, true, true, 0, life.broadcasts};
                 },
                 [&](const events::restarted&) { life.is_down = false; },
                 [&](const events::paused&) { ++life.pauses; },
                 [&](const events::resumed&) {
                   require_possible(life.pauses-- > 0, "process {} is not paused", process);
                 },
                 [&](const events::broadcast& sent) {
                   require_possible(std::exchange(life.broadcasts, sent.serial) < sent.serial,
                                    "the serials of process {} do not rise", process);
                   take_step(process);
                 },
                 [&](const events::delivered& copy) {
                   take_copy(copy.from, copy.serial);
                   take_step(process);
                 },
                 [&](const events::lost& copy) { take_copy(copy.from, copy.serial); },
                 [&](const auto&) { take_step(process); },
             },
             what);
}

void possible_history::take_step(process_number process) {
  // In real time, the report of a step may come after a pause has begun.
  require_possible(lives_[process].pauses == 0 || !is_simulated_, "process {} is paused", process);
  lives_[process].has_acted = true;
}

void possible_history::take_copy(process_number from, std::uint64_t serial) const {
  require_processes("from", {from});
  require_possible(serial > 0 && (!lives_[from].is_hosted || serial <= lives_[from].broadcasts),
                   "process {} has made no broadcast {}", from, serial);
}

void possible_history::require_processes(std::string_view field, const process_list& listed) const {
  for (const auto process : listed)
    require_possible(process >= 1 && process <= lives_.size(), "{}: there is no process {}", field,
                     process);
}

} // namespace homonym
