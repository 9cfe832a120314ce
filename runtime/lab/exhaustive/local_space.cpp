#include <algorithm>
#include <map>

#include <homonym/internal/runtime/lab/check/own_property.hpp>
#include <homonym/internal/runtime/lab/exhaustive/local_space.hpp>

namespace homonym {

local_space::local_id local_space::settle(process_id process, std::vector<input_id> pending) {
  std::erase_if(pending, [&](input_id waiting) { return processes_.drops(process, waiting); });
  return locals_.number_of({process, std::move(pending)});
}

std::vector<local_space::move> local_space::first_moves(process_number process) {
  const auto outcome = processes_.begin(process);
  std::vector moves{move{settle(outcome.process, {}), outcome.sent}};
  add_crashes_within(moves.front().result, outcome.sent, moves);
  return moves;
}

local_space::local_id local_space::after_crash(local_id crashed,
                                               std::optional<input_id> last_sent) {
  return settle(processes_.after_crash(process_of(crashed), last_sent), {});
}

/// For safety these add nothing, but they can leave the others waiting.
void local_space::add_crashes_within(local_id from, bundle_id meant, std::vector<move>& moves) {
  for (auto sent = processes_.contents_of(meant); sent.size() > 1;) {
    sent.pop_back();
    moves.push_back({after_crash(from, sent.back()), processes_.bundle(sent), meant});
  }
}

local_space::local_id local_space::after_sending(local_id recipient, bundle_id sent) {
  const auto [known, is_new] = arrivals_.try_emplace(pair_key(recipient, sent));
  if (is_new) {
    auto pending = locals_[recipient].pending;
    for (const auto heard : processes_.contents_of(sent))
      pending.insert(std::ranges::upper_bound(pending, heard), heard);
    known->second = settle(locals_[recipient].process, std::move(pending));
  }
  return known->second;
}

std::vector<local_space::input_id> local_space::without(const std::vector<input_id>& messages,
                                                        bundle_id taken) const {
  std::vector<input_id> left;
  left.reserve(messages.size());
  std::ranges::set_difference(messages, processes_.contents_of(taken), std::back_inserter(left));
  return left;
}

std::vector<local_space::input_id> local_space::deliverable(local_id from, spot at) {
  auto left = without(locals_[from].pending, at.taken);
  std::erase_if(left, [&](input_id heard) { return !processes_.takes(at.process, heard); });
  return left;
}

/// At a spot where a walk begins or rests, or from which `next` takes the process into another
/// round.
void local_space::try_putting_off(local_id from, spot at, std::optional<input_id> next) {
  const auto early = processes_.put_off(at.process, without(locals_[from].pending, at.taken));
  if (!early.empty() && !(processes_.put_off_are_idle(at.process, early) &&
                          (!next || processes_.put_off_can_follow(at.process, early, *next))))
    throw early_messages_matter{};
}

template <class Choose, class OnMove>
void local_space::walk_silently(walk& made, local_id from, Choose choose, OnMove on_move) {
  made.spots.add({process_of(from)});
  for (std::uint32_t next = 0; next < made.spots.size(); ++next) {
    if (must_stop_())
      throw stopped{};
    const auto here = made.spots[next];
    const auto follow = [&](const process_space::reaction& outcome, bundle_id taken) {
      if (const spot there{outcome.process, taken}; !outcome.is_silent)
        on_move(next, outcome.given, there, outcome.sent);
      else if (made.spots.add(there).second)
        made.came_from.emplace_back(next, outcome.given);
    };
    auto messages = deliverable(from, here);
    choose(next, messages);
    for (const auto heard : messages)
      follow(processes_.react(here.process, heard), processes_.bundle_with(here.taken, heard));
    for (const auto& outcome : processes_.spontaneous(here.process))
      follow(outcome, here.taken);
  }
}

template <class OnMove>
void local_space::walk_to_moves(walk& made, local_id from, OnMove on_move) {
  const auto choose = [&](std::uint32_t at, std::vector<input_id>& messages) {
    std::erase_if(messages, [&](input_id heard) {
      return processes_.is_unrelated(heard, made.spots[at].taken);
    });
  };
  try_putting_off(from, {process_of(from)}, std::nullopt);
  std::set<bundle_id> sampled;
  walk_silently(made, from, choose, [&](auto at, input_id given, spot there, bundle_id sent) {
    if (processes_.opens_a_round(made.spots[at].process, sent) && sampled.insert(sent).second)
      try_putting_off(from, made.spots[at], given);
    on_move(at, given,
            move{settle(there.process, without(locals_[from].pending, there.taken)), sent});
  });
}

std::vector<std::uint32_t> local_space::walk_to_rests(walk& made, local_id from,
                                                      const std::vector<input_id>& may_be_lost) {
  std::vector<std::uint32_t> rests;
  const auto choose = [&](std::uint32_t at, std::vector<input_id>& messages) {
    std::vector<input_id> owed;
    std::ranges::set_difference(messages, may_be_lost, std::back_inserter(owed));
    if (owed.empty() && rests.empty())
      try_putting_off(from, made.spots[at], std::nullopt);
    if (owed.empty())
      rests.push_back(at);
    if (processes_.waits_only_for_more())
      messages.assign(owed.begin(), owed.begin() + (owed.empty() ? 0 : 1));
  };
  if (processes_[process_of(from)].fate <= process_space::fate::finished)
    walk_silently(made, from, choose, [](auto...) {});
  return rests;
}

void local_space::drop_reachable(local_id from, std::vector<local_id>& rivals) {
  const auto& pending = locals_[from].pending;
  std::set<process_id> goals;
  auto spared = pending; // By all the rivals, so no walk to one of them delivers it.
  for (const auto rival : rivals) {
    const auto& goal = locals_[rival];
    if (!std::ranges::includes(pending, goal.pending) ||
        !processes_.may_lead_to(process_of(from), goal.process))
      continue;
    goals.insert(goal.process);
    std::vector<input_id> common;
    std::ranges::set_intersection(spared, goal.pending, std::back_inserter(common));
    spared = std::move(common);
  }
  if (goals.empty())
    return;
  walk made;
  std::set<local_id> reached;
  const auto choose = [&](std::uint32_t at, std::vector<input_id>& messages) {
    const auto here = made.spots[at];
    if (goals.contains(here.process))
      reached.insert(settle(here.process, without(pending, here.taken)));
    std::vector<input_id> surplus;
    std::ranges::set_difference(messages, spared, std::back_inserter(surplus));
    messages = std::move(surplus);
  };
  walk_silently(made, from, choose, [](auto...) {});
  std::erase_if(rivals, [&reached](local_id rival) { return reached.contains(rival); });
}

const std::vector<local_space::move>& local_space::moves_from(local_id from) {
  if (const auto known = moves_.find(from); known != moves_.end())
    return known->second;
  std::map<bundle_id, std::set<local_id>> found;
  walk made;
  walk_to_moves(made, from,
                [&found](auto, auto, move each) { found[each.sent].insert(each.result); });

  // Of two moves that send the same, drop one whose result the other can still reach silently. An
  // "always" property might be false only in the dropped result, so with one we keep every move.
  const bool keeps_all =
      std::ranges::count(own_properties(), property_kind::always, &own_property::kind) > 0;
  std::vector<move> kept;
  for (const auto& [sent, results] : found) {
    std::vector rivals(results.rbegin(), results.rend());
    std::ranges::stable_sort(rivals, {}, [this](local_id each) {
      const auto stage = processes_[process_of(each)].stage;
      return std::pair{locals_[each].pending.size(), -stage.labels - stage.quora};
    });
    while (!rivals.empty()) {
      kept.push_back({rivals.back(), sent});
      rivals.pop_back();
      if (!keeps_all)
        drop_reachable(kept.back().result, rivals);
    }
    add_crashes_within(from, sent, kept);
  }
  return moves_.emplace(from, std::move(kept)).first->second;
}

const std::vector<local_space::process_id>&
local_space::rests_from(local_id from, const std::vector<input_id>& may_be_lost) {
  std::vector<input_id> lost;
  std::ranges::set_intersection(may_be_lost, locals_[from].pending, std::back_inserter(lost));
  const auto key = pair_key(from, processes_.bundle(lost));
  if (const auto known = rests_.find(key); known != rests_.end())
    return known->second;
  walk made;
  std::vector<process_id> rests;
  for (const auto at : walk_to_rests(made, from, lost))
    rests.push_back(made.spots[at].process);
  return rests_.emplace(key, std::move(rests)).first->second;
}

local_space::path local_space::walk::path_to(std::uint32_t reached) const {
  path steps;
  for (; reached != 0; reached = came_from[reached].first)
    steps.emplace(steps.begin(), spots[came_from[reached].first].process,
                  came_from[reached].second);
  return steps;
}

local_space::path local_space::path_of(local_id from, const move& wanted) {
  walk made;
  path steps;
  walk_to_moves(made, from, [&](std::uint32_t at, input_id given, move each) {
    if (steps.empty() && each.sent == wanted.meant &&
        (each.result == wanted.result || wanted.sent != wanted.meant)) {
      steps = made.path_to(at);
      steps.emplace_back(made.spots[at].process, given);
    }
  });
  return steps;
}

local_space::path local_space::path_to(local_id from, const std::vector<input_id>& may_be_lost,
                                       process_id rest) {
  walk made;
  const auto rests = walk_to_rests(made, from, may_be_lost);
  return made.path_to(
      *std::ranges::find(rests, rest, [&made](auto at) { return made.spots[at].process; }));
}

} // namespace homonym
