#include <set>

#include <fmt/format.h>

#include <homonym/internal/runtime/base/phrases.hpp>
#include <homonym/internal/runtime/lab/check/quorum_checkers.hpp>

namespace homonym {
namespace {

h_sigma_output as_labelled(const detector_output& output) {
  const auto* anonymous = std::get_if<a_sigma_output>(&output);
  if (anonymous == nullptr)
    return std::get<h_sigma_output>(output);
  std::vector<h_quorum> quora;
  std::vector<label> labels;
  for (const auto& [name, size] : anonymous->a_sigma) {
    quora.push_back({name, multiset::repeated(identifier{}, size)});
    labels.push_back(name);
  }
  return {std::move(quora), label_set{std::move(labels)}};
}

std::string describe_phantoms(process_number process, const multiset& quorum) {
  return fmt::format("process {} held the quorum {}, but there are no such processes", process,
                     describe(quorum));
}

} // namespace

// Σ

void sigma_checker::inspect(duration time, process_number process, const detector_output& output) {
  const auto& trusted = std::get<sigma_output>(output).trusted;
  if (safety_.breach || !quorums_.emplace(trusted, first_sighting{time, process}).second)
    return;
  if (!multiset{std::vector(truth().ids().begin(), truth().ids().end())}.includes(trusted))
    safety_.breached(time, {process}, describe_phantoms(process, trusted));
  for (const auto& [other, seen] : quorums_) {
    const auto shared = [&other = other](const multiset::entry& member) {
      return other.multiplicity(member.first) > 0;
    };
    if (std::ranges::none_of(trusted, shared))
      safety_.breached(time, {seen.process, process},
                       fmt::format("{} at process {} does not meet {} at process {}",
                                   describe(trusted), process, describe(other), seen.process));
  }
}

std::string sigma_checker::objection(const detector_output& output) const {
  if (truth().correct_ids().includes(std::get<sigma_output>(output).trusted))
    return {};
  return fmt::format("trusted {}, not all of whom are correct", describe(output));
}

// HΣ and AΣ

void labelled_quorum_checker::inspect(duration time, process_number process,
                                      const detector_output& output) {
  auto view = as_labelled(output);
  check_validity(time, process, view);
  check_monotonicity(time, process, view);
  const auto exists = [this](const multiset::entry& member) {
    return everybody_.multiplicity(member.first) >= (may_overshoot_ ? 1 : member.second);
  };
  for (const auto& quorum : view.h_quora)
    if (quorums_.try_emplace(quorum, first_sighting{time, process}).second &&
        !std::ranges::all_of(quorum.ids, exists))
      validity_.breached(time, {process}, describe_phantoms(process, quorum.ids));
  if (view.h_labels != views_[process].h_labels) {
    label_history_[process].emplace_back(time, view.h_labels);
    holders_cache_.clear();
  }
  views_[process] = std::move(view);
}

void labelled_quorum_checker::check_validity(duration time, process_number process,
                                             const h_sigma_output& view) {
  for (auto pair = view.h_quora.begin(); pair != view.h_quora.end(); ++pair)
    for (auto earlier = view.h_quora.begin(); earlier != pair; ++earlier)
      if (earlier->name == pair->name && earlier->ids != pair->ids)
        validity_.breached(time, {process},
                           fmt::format("process {} held two pairs with the label {}", process,
                                       describe(pair->name)));
}

void labelled_quorum_checker::check_monotonicity(duration time, process_number process,
                                                 const h_sigma_output& view) {
  const auto& before = views_[process];
  if (!view.h_labels.includes(before.h_labels))
    monotonicity_.breached(time, {process}, fmt::format("process {} lost a label", process));
  for (const auto& old : before.h_quora) {
    const auto carries_on = [&old](const h_quorum& now) {
      return now.name == old.name && old.ids.includes(now.ids);
    };
    if (std::ranges::none_of(view.h_quora, carries_on))
      monotonicity_.breached(time, {process},
                             fmt::format("at process {}, the quorum labelled {} vanished or grew",
                                         process, describe(old.name)));
  }
}

const labelled_quorum_checker::holders&
labelled_quorum_checker::holders_of(const label& name) const {
  const auto [cached, is_new] = holders_cache_.try_emplace(name);
  auto& found = cached->second;
  if (!is_new)
    return found;
  for (process_number process = 1; process <= names_.size(); ++process) {
    const auto& history = label_history_[process];
    const auto first = std::ranges::find_if(
        history, [&name](const auto& held) { return held.second.contains(name); });
    if (first != history.end())
      found[names_[process]].push_back({process, first->first});
  }
  for (auto& [id, list] : found)
    std::ranges::stable_sort(list, {}, &holder::since);
  return found;
}

std::string labelled_quorum_checker::objection(const detector_output& output) const {
  for (const auto& [name, ids] : as_labelled(output).h_quora) {
    multiset correct_holders;
    for (const auto& [id, list] : holders_of(name))
      for (const auto& each : list)
        correct_holders.add(id, truth().is_correct(each.process) ? 1 : 0);
    if (correct_holders.includes(ids))
      return {};
  }
  return "knew no quorum that correct processes alone can make up";
}

std::optional<std::pair<std::vector<labelled_quorum_checker::holder>,
                        std::vector<labelled_quorum_checker::holder>>>
labelled_quorum_checker::disjoint_instances(const h_quorum& a, const h_quorum& b) const {
  if (a.ids.size() + b.ids.size() > names_.size())
    return std::nullopt;
  std::set<process_number> holds_b;
  for (const auto& [id, list] : holders_of(b.name))
    for (const auto& each : list)
      holds_b.insert(each.process);

  std::set<process_number> taken;
  std::vector<holder> picked;
  const auto pick = [&](const h_quorum& quorum) {
    const auto& available = holders_of(quorum.name);
    for (const auto& [id, needed] : quorum.ids) {
      const auto named = available.find(id);
      auto candidates = named != available.end() ? named->second : std::vector<holder>{};
      std::erase_if(candidates, [&](const holder& each) { return taken.contains(each.process); });
      if (candidates.size() < needed)
        return false;
      // Taking first those whom b cannot use leaves b the most, so the greedy choice is exact.
      std::stable_partition(candidates.begin(), candidates.end(),
                            [&](const holder& each) { return !holds_b.contains(each.process); });
      candidates.resize(needed);
      for (const auto& each : candidates) {
        taken.insert(each.process);
        picked.push_back(each);
      }
    }
    return true;
  };
  if (!pick(a))
    return std::nullopt;
  auto first = std::exchange(picked, {});
  if (!pick(b))
    return std::nullopt;
  return std::pair{std::move(first), std::move(picked)};
}

safety_property labelled_quorum_checker::check_safety() const {
  // A quorum that nobody can make up harms nobody, and most of a confused detector's are such.
  std::vector<std::pair<const h_quorum*, first_sighting>> possible;
  for (const auto& [quorum, seen] : quorums_)
    if (disjoint_instances(quorum, {}))
      possible.emplace_back(&quorum, seen);
  std::ranges::stable_sort(possible, {}, [](const auto& each) { return each.second.time; });

  safety_property safety{"safety"};
  for (auto later = possible.begin(); later != possible.end(); ++later) {
    if (safety.breach && safety.breach->time <= later->second.time)
      break;
    for (auto earlier = possible.begin(); earlier <= later; ++earlier) {
      const auto instances = disjoint_instances(*earlier->first, *later->first);
      if (!instances)
        continue;
      auto time = later->second.time;
      process_list involved{earlier->second.process, later->second.process};
      const auto tell = [&](const std::vector<holder>& instance, const auto& pair) {
        process_list members;
        for (const auto& each : instance) {
          members.push_back(each.process);
          involved.push_back(each.process);
          time = std::max(time, each.since);
        }
        std::ranges::sort(members);
        return fmt::format("{} (label {}, known to process {})", name_processes(members),
                           describe(pair.first->name), pair.second.process);
      };
      const auto one = tell(instances->first, *earlier);
      const auto other = tell(instances->second, *later);
      safety.breached(time, involved,
                      fmt::format("two quorums share no process: {} and {}", one, other));
    }
  }
  return safety;
}

std::vector<safety_property> labelled_quorum_checker::invariants() const {
  return {validity_, monotonicity_, check_safety()};
}

} // namespace homonym
