#include <algorithm>
#include <string>

#include <homonym/internal/actors/oracles/quorum_grants.hpp>

namespace homonym {
namespace {

process_list sure_survivors(const world& plan) {
  per_process<bool> doomed(plan.processes.size());
  for (const auto& crash : plan.crashes)
    if (crash.at <= plan.until)
      doomed[crash.process] = true;
  for (const auto& move : plan.moves)
    if (move.kind == move_kind::crash)
      doomed[move.process] = true;
  process_list survivors;
  for (process_number process = 1; process <= doomed.size(); ++process)
    if (!doomed[process])
      survivors.push_back(process);
  return survivors;
}

label label_of(std::size_t quorum) {
  return "q" + std::to_string(quorum + 1);
}

} // namespace

quorum_grants::quorum_grants(const world& plan, detector_class of, duration stabilizes_at,
                             random_source& random)
    : living_(plan.processes.size()), stabilizes_at_(stabilizes_at) {
  for (const auto& process : plan.processes)
    names_.push_back(of == detector_class::a_sigma ? identifier{} : process.id);
  everybody_ = multiset{std::vector(names_.begin(), names_.end())};
  const auto survivors = sure_survivors(plan);
  needs_the_living_ = survivors.empty() || of == detector_class::a_sigma;
  if (!survivors.empty())
    quorums_ = draw_quorum_system(names_, survivors, random);

  // Much is known from the start, or consensus would never run while the oracle misbehaves.
  const auto moment = [&] {
    return random.chance(0.6) ? duration{} : random.between(duration{}, stabilizes_at);
  };
  for (process_number process = 1; process <= names_.size(); ++process) {
    std::vector<grant> grants;
    for (const auto& quorum : quorums_) {
      auto& granted = grants.emplace_back();
      if (std::ranges::binary_search(quorum.holders, process))
        granted.label_at = moment();
      if (&quorum == &quorums_.back() || random.chance(0.7))
        granted.pair_at = moment();
      if (random.chance(0.25))
        granted.tight_at = moment();
    }
    grants_.push_back(std::move(grants));
  }
}

void quorum_grants::grant_the_living(process_number process, const process_list& not_crashed) {
  if (!needs_the_living_)
    return;
  std::vector<identifier> names;
  for (const auto member : not_crashed)
    names.push_back(names_[member]);
  const label name = "living-" + std::to_string(hash_of(not_crashed));
  if (auto& known = living_[process]; known.empty() || known.back().name != name)
    known.push_back({name, multiset{std::move(names)}});
}

bool quorum_grants::grants_between(process_number process, duration after, duration until) const {
  const auto falls_within = [=](duration moment) { return after < moment && moment <= until; };
  return std::ranges::any_of(grants_[process], [&](const grant& each) {
    return falls_within(each.label_at) || falls_within(each.pair_at) || falls_within(each.tight_at);
  });
}

h_sigma_output quorum_grants::h_sigma(process_number process, duration now) const {
  auto quora = living_[process];
  quora.reserve(quora.size() + quorums_.size());
  std::vector<label> labels;
  labels.reserve(quora.capacity());
  for (const auto& quorum : quora)
    labels.push_back(quorum.name);
  for (std::size_t quorum = 0; quorum < quorums_.size(); ++quorum) {
    const auto& granted = grants_[process][quorum];
    if (now >= granted.label_at)
      labels.push_back(label_of(quorum));
    if (now >= granted.pair_at)
      quora.push_back(
          {label_of(quorum), now >= granted.tight_at ? quorums_[quorum].needed : everybody_});
  }
  return {std::move(quora), label_set{std::move(labels)}};
}

a_sigma_output quorum_grants::a_sigma(process_number process, duration now) const {
  a_sigma_output output;
  for (const auto& [name, members] : living_[process])
    output.a_sigma.push_back({name, members.size()});
  for (std::size_t quorum = 0; quorum < quorums_.size(); ++quorum) {
    const auto& granted = grants_[process][quorum];
    const auto& needed = now >= granted.tight_at ? quorums_[quorum].needed : everybody_;
    if (now >= granted.label_at)
      output.a_sigma.push_back({label_of(quorum), needed.size()});
  }
  return output;
}

sigma_output quorum_grants::sigma(process_number process, duration now,
                                  random_source& random) const {
  if (quorums_.empty())
    return {living_[process].empty() ? everybody_ : living_[process].back().ids};
  return {(now >= stabilizes_at_ ? quorums_.back() : random.pick(quorums_)).needed};
}

} // namespace homonym
