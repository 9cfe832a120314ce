#include <set>

#include <homonym/internal/runtime/lab/exhaustive/search_case.hpp>

namespace homonym {
namespace {

process_list members_of(unsigned bits, const world& plan) {
  process_list members;
  for (process_number process = 1; process <= plan.processes.size(); ++process)
    if ((bits >> (process - 1) & 1U) != 0)
      members.push_back(process);
  return members;
}

multiset identifiers_of(const process_list& members, const world& plan) {
  multiset ids;
  for (const auto process : members)
    ids.add(plan.processes[process].id);
  return ids;
}

/// Adds a stage with more quorums, each under a label of its own that `holders` get.
void add_stage(h_sigma_story& story, const std::set<multiset>& added, const process_list& holders) {
  story.quora.push_back(story.quora.empty() ? std::vector<h_quorum>{} : story.quora.back());
  for (const auto process : holders) {
    auto& held = story.labels[process];
    held.push_back(held.empty() ? label_set{} : held.back());
  }
  for (const auto& ids : added) {
    const label name{"q" + std::to_string(story.quora.back().size() + 1)};
    story.quora.back().push_back({name, ids});
    for (const auto process : holders)
      story.labels[process].back() = story.labels[process].back().with(name);
  }
}

std::set<multiset> majorities_of(const world& plan) {
  const auto n = plan.processes.size();
  std::set<multiset> majorities;
  for (unsigned bits = 0; bits < 1U << n; ++bits)
    if (const auto members = members_of(bits, plan); members.size() == n / 2 + 1)
      majorities.insert(identifiers_of(members, plan));
  return majorities;
}

/// The identifiers and proposals of those processes. If `is_blind`, only which of them are equal.
std::vector<std::string> traits_of(const process_list& order, const world& plan, bool is_blind) {
  std::vector<std::string> traits;
  for (const auto process : order) {
    const auto proposed = std::ranges::find(plan.proposals, process, &proposal_plan::process);
    traits.push_back("identifier " + plan.processes[process].id.text.str());
    traits.push_back(proposed != plan.proposals.end() ? "value " + proposed->proposed.text.str()
                                                      : "");
  }
  auto pattern = traits;
  for (auto& each : pattern)
    each = each.empty() ? "" : std::to_string(std::ranges::find(traits, each) - traits.begin());
  return is_blind ? pattern : traits;
}

/// All are a quorum, then all but one, and so on down to one, in every order.
std::vector<h_sigma_story> nested_stories(const world& plan, bool is_blind) {
  std::vector<h_sigma_story> stories;
  std::set<std::vector<std::string>> told;
  auto order = members_of(~0U, plan);
  do {
    if (!told.insert(traits_of(order, plan, is_blind)).second)
      continue;
    stories.push_back({{}, per_process<std::vector<label_set>>(plan.processes.size())});
    for (auto left = order; !left.empty(); left.pop_back())
      add_stage(stories.back(), {identifiers_of(left, plan)}, left);
  } while (std::ranges::next_permutation(order).found);
  return stories;
}

std::vector<h_sigma_story> stories_for(const world& plan, bool is_blind) {
  const auto all = members_of(~0U, plan);
  const h_sigma_story blank{{}, per_process<std::vector<label_set>>(plan.processes.size())};
  std::vector stories{blank};
  add_stage(stories.back(), majorities_of(plan), all);
  if (all.size() == 1 || all.size() > most_processes_for_changes)
    return stories;
  std::ranges::move(nested_stories(plan, is_blind), std::back_inserter(stories));
  stories.push_back(blank);
  add_stage(stories.back(), {identifiers_of(all, plan)}, all);
  add_stage(stories.back(), majorities_of(plan), all);
  return stories;
}

} // namespace

oracle_reading leader_source::names_nobody() const {
  if (speaks == detector_class::omega)
    return says(omega_output{{"(crashed)"}});
  return speaks == detector_class::a_omega ? says(a_omega_output{}) : says(h_omega_output{});
}

oracle_reading leader_source::names(const identifier& leader, std::size_t holders,
                                    bool is_the_reader) const {
  if (speaks == detector_class::omega)
    return says(omega_output{leader});
  return speaks == detector_class::a_omega ? says(a_omega_output{is_the_reader})
                                           : says(h_omega_output{leader, holders});
}

std::vector<oracle_reading> leader_source::all_readings(const multiset& membership) const {
  std::vector readings{names_nobody()};
  if (speaks == detector_class::omega)
    for (const auto& [id, holders] : membership)
      readings.push_back(names(id, holders, true));
  else
    readings.push_back(names({"(crashed)"}, 1, true));
  // Any multiplicity above the true one means the same: wait for a COORD that never comes.
  if (speaks == detector_class::h_omega)
    for (const auto& [id, holders] : membership)
      for (std::size_t multiplicity = 0; multiplicity <= holders + 1; ++multiplicity)
        readings.push_back(names(id, multiplicity, true));
  return readings;
}

std::vector<search_case> cases_for(const world& plan, round_number rounds, bool is_blind) {
  using enum detector_class;
  std::vector<std::optional<h_sigma_story>> stories{std::nullopt};
  if (plan.consensus()->needs_class(h_sigma)) {
    const auto told = stories_for(plan, is_blind);
    stories.assign(told.begin(), told.end());
  }
  const auto choices = plan.consensus()->needs_class(either_omega) ? std::vector{a_omega, h_omega}
                                                                   : std::vector{h_omega};
  std::vector<search_case> cases;
  for (const auto& story : stories) {
    for (const auto chosen : choices) {
      search_case next{story && story->changes() ? std::min(rounds, last_round_of_changes) : rounds,
                       {},
                       0,
                       story};
      for (const auto& oracle : plan.oracles) {
        if (const auto of = plan.stack[oracle.layer]->gives.front(); of == h_sigma)
          next.h_sigma_layer = oracle.layer;
        else
          next.leaders.push_back(
              {oracle.layer, of == either_omega ? chosen : of, of == either_omega});
      }
      cases.push_back(std::move(next));
    }
  }
  return cases;
}

} // namespace homonym
