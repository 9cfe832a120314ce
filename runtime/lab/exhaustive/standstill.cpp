#include <algorithm>

#include <homonym/internal/runtime/lab/exhaustive/standstill.hpp>

namespace homonym {

standstill_finder::ending standstill_finder::ending_with(ending led, std::size_t leader,
                                                         const role_list& roles) {
  const auto id_at = [&](std::size_t place) { return plan_.processes[roles[place]].id; };
  const auto holders =
      static_cast<std::size_t>(std::ranges::count(led.correct, id_at(leader), id_at));
  for (const auto place : led.correct) {
    for (const auto& source : case_.leaders) {
      led.leaders[place].push_back(source.names(id_at(leader), holders, place == leader));
      led.must_ignore[place].push_back(processes_.number_of(led.leaders[place].back()));
    }
    if (plan_.consensus()->takes_any_timing)
      led.must_ignore[place].push_back(processes_.number_of(timer_expired{plan_.stack.size() - 1}));
  }
  return led;
}

const std::vector<standstill_finder::ending>&
standstill_finder::endings_for(const role_list& roles) {
  const auto [known, is_new] = endings_.try_emplace(roles);
  const auto n = plan_.processes.size();
  const auto needed = plan_.consensus()->counts_to_alpha() ? plan_.settings.alpha : 1;
  for (unsigned crashes = 0; is_new && crashes < 1U << n; ++crashes) {
    ending end;
    stage_list last_stages;
    for (std::size_t place = 0; place < n; ++place) {
      ((crashes >> place & 1U) != 0 ? end.crashed : end.correct).push_back(place);
      if (case_.story)
        last_stages[place] = {
            static_cast<std::uint8_t>(case_.story->labels[roles[place]].size() - 1),
            static_cast<std::uint8_t>(case_.story->quora.size() - 1)};
    }
    const auto proposes = [&](std::size_t place) {
      return std::ranges::count(plan_.proposals, roles[place], &proposal_plan::process) > 0;
    };
    if (end.correct.size() >= needed && std::ranges::any_of(end.correct, proposes) &&
        h_sigma_is_live(end, roles, last_stages))
      for (const auto leader : end.correct)
        known->second.push_back(ending_with(end, leader, roles));
  }
  std::ranges::stable_sort(known->second, {}, [](const ending& end) { return end.crashed.size(); });
  return known->second;
}

bool standstill_finder::h_sigma_is_live(const ending& end, const role_list& roles,
                                        const stage_list& stages) const {
  if (!case_.story)
    return true;
  const auto can_be_made_up = [&](const h_quorum& quorum) {
    return std::ranges::all_of(quorum.ids, [&](const multiset::entry& needed) {
      return std::cmp_greater_equal(
          std::ranges::count_if(end.correct,
                                [&](std::size_t place) {
                                  const auto& held = case_.story->labels[roles[place]];
                                  return plan_.processes[roles[place]].id == needed.first &&
                                         held[stages[place].labels].contains(quorum.name);
                                }),
          needed.second);
    });
  };
  return std::ranges::all_of(end.correct, [&](std::size_t place) {
    return std::ranges::any_of(case_.story->quora[stages[place].quora], can_be_made_up);
  });
}

// NOLINTNEXTLINE(misc-no-recursion): one level for each process.
bool standstill_finder::choose_rests(const ending& end, const role_list& roles, std::size_t chosen,
                                     standstill& found) const {
  if (chosen == end.correct.size()) {
    stage_list stages;
    for (const auto place : end.correct)
      stages[place] = processes_[found.rests[place].value()].stage;
    return h_sigma_is_live(end, roles, stages);
  }
  const auto place = end.correct[chosen];
  for (const auto each : fitting_[place]) {
    found.rests[place] = each;
    if (choose_rests(end, roles, chosen + 1, found))
      return true;
  }
  return false;
}

standstill_finder::role_list standstill_finder::roles_in(const global_state& state) const {
  role_list roles{};
  for (std::size_t place = 0; place < plan_.processes.size(); ++place)
    roles[place] = processes_[locals_.process_of(state[place])].role;
  return roles;
}

std::vector<process_space::input_id> standstill_finder::last_words(const global_state& state,
                                                                   const ending& end) const {
  std::vector<process_space::input_id> words;
  for (const auto place : end.crashed)
    if (const auto& last = processes_[locals_.process_of(state[place])].last_sent)
      words.insert(std::ranges::upper_bound(words, *last), *last);
  return words;
}

bool standstill_finder::can_rest(const global_state& state, const ending& end, std::size_t place) {
  fitting_[place].clear();
  for (const auto rest : locals_.rests_from(state[place], last_words(state, end)))
    if (std::ranges::none_of(processes_.spontaneous(rest), [&](const auto& reaction) {
          return std::ranges::count(end.must_ignore[place], reaction.given) > 0;
        }))
      fitting_[place].push_back(rest);
  return !fitting_[place].empty();
}

bool standstill_finder::may_be_stuck(const global_state& state, std::size_t place) {
  return std::ranges::any_of(endings_for(roles_in(state)), [&](const ending& end) {
    return std::ranges::count(end.correct, place) > 0 && can_rest(state, end, place);
  });
}

std::optional<standstill> standstill_finder::find_from(const global_state& state) {
  const auto roles = roles_in(state);
  const auto is_undecided = [&](std::size_t place) {
    return processes_[locals_.process_of(state[place])].decisions.empty();
  };
  for (const auto& end : endings_for(roles)) {
    if (std::ranges::none_of(end.correct, is_undecided) ||
        !std::ranges::all_of(end.correct, [&](auto place) { return can_rest(state, end, place); }))
      continue;
    if (standstill found; choose_rests(end, roles, 0, found))
      return standstill{found.rests, end.leaders, last_words(state, end)};
  }
  return std::nullopt;
}

} // namespace homonym
