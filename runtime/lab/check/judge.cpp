#include <fmt/format.h>

#include <homonym/internal/actors/process/catalog.hpp>
#include <homonym/internal/messages/overloaded.hpp>
#include <homonym/internal/runtime/base/durations.hpp>
#include <homonym/internal/runtime/base/phrases.hpp>
#include <homonym/internal/runtime/lab/check/judge.hpp>

namespace homonym {

const finding& judgement::of(std::string_view property) const {
  const auto found = std::ranges::find(findings, property, &finding::property);
  if (found == findings.end())
    throw std::out_of_range{fmt::format("this run has no property \"{}\"", property)};
  return *found;
}

const finding* judgement::first_violation() const {
  const finding* first = nullptr;
  for (const auto& each : findings)
    if (each.status == verdict::violated && (first == nullptr || each.why->time < first->why->time))
      first = &each;
  return first;
}

judge::judge(const run_header& header) : truth_(header.ids) {
  if (header.has_consensus())
    consensus_.emplace(truth_);
  if (!own_properties().empty())
    own_.emplace(header);
  for (layer_index layer = 0; layer < header.detectors.size(); ++layer) {
    const auto& [name, gives] = header.detectors[layer];
    const auto relies_on = reliance_of(name);
    const bool reads_counts = std::ranges::any_of(layers_, [](const checked_layer& below) {
      return below.of == detector_class::ap || below.of == detector_class::a_sigma;
    });
    for (const auto of : gives)
      layers_.push_back({layer, name, of, make_checker(of, truth_, reads_counts), relies_on});
  }
}

/// Its own, and that of the layers so far which it reads.
std::set<std::string_view> judge::reliance_of(const std::string& name) const {
  const auto* known = find_algorithm(name);
  if (known == nullptr)
    return {"synchrony", "partial-synchrony"};
  std::set<std::string_view> relies_on;
  if (known->timing != timing_need::none)
    relies_on.insert(known->timing == timing_need::synchrony ? "synchrony" : "partial-synchrony");
  for (const auto needed : known->needs)
    if (const auto source =
            std::ranges::find(layers_.rbegin(), layers_.rend(), needed, &checked_layer::of);
        source != layers_.rend())
      relies_on.insert(source->relies_on.begin(), source->relies_on.end());
  return relies_on;
}

void judge::observe(const event& happened) {
  last_event_ = happened.time;
  if (own_)
    own_->observe(happened);
  std::visit(overloaded{
                 [&](const events::proposed& what) {
                   consensus_.value().proposed(happened.process, what);
                 },
                 [&](const events::decided& what) {
                   consensus_.value().decided(happened.time, happened.process, what);
                 },
                 [&](const events::published& what) {
                   for (auto& checked : layers_)
                     if (checked.layer == what.layer && checked.of == class_of(what.output))
                       checked.checker->record(happened.time, happened.process, what.output);
                 },
                 [&](const events::crashed&) {
                   truth_.crash(happened.process);
                   paused_.erase(happened.process);
                 },
                 [&](const events::paused&) { paused_.insert(happened.process); },
                 [&](const events::resumed&) { paused_.extract(happened.process); },
                 [&](const events::assumption_broken& what) {
                   if (what.name == "synchrony" || what.name == "partial-synchrony")
                     broken_assumptions_.emplace(what.name, what.detail);
                 },
                 [&](const events::restarted& what) {
                   truth_.restart(happened.process);
                   if (consensus_)
                     consensus_->restarted(happened.process, what);
                   for (auto& checked : layers_)
                     checked.checker->forget(happened.time, happened.process);
                 },
                 [&](const events::ended& what) { ended_ = what; },
                 [](const auto&) {},
             },
             happened.what);
}

bool judge::settled_since(duration moment) const {
  if (truth_.correct().empty())
    return true;
  if (consensus_ && consensus_->undecided())
    return false;
  const auto is_unsettled = [moment](const own_checker::record& each) {
    return each.property->kind == property_kind::eventually && (!each.holds || each.since > moment);
  };
  if (own_ && std::ranges::any_of(own_->records(), is_unsettled))
    return false;
  return std::ranges::all_of(layers_, [moment](const checked_layer& each) {
    return each.checker->unsettled_since(moment).empty() && !each.checker->unmet();
  });
}

judgement judge::conclude() const {
  judgement result;
  const auto add_invariants = [&result](const std::vector<safety_property>& invariants,
                                        const std::string& prefix, const std::string& detector) {
    for (const auto& [name, breach] : invariants)
      result.findings.push_back({prefix + std::string{name}, detector,
                                 breach ? verdict::violated : verdict::holds, breach});
  };
  if (consensus_) {
    add_invariants(consensus_->invariants(), "", "");
    result.findings.push_back(eventual_finding("termination", "", consensus_->undecided()));
  }
  for (const auto& checked : layers_) {
    const auto& [layer, name, of, checker, relies_on] = checked;
    const auto prefix = fmt::format("{}.", name_of(of));
    add_invariants(checker->invariants(), prefix, name);
    result.findings.push_back(eventual_finding(prefix + std::string{checker->eventual_property()},
                                               name, doubt_about(checked)));
    if (auto& added = result.findings.back(); added.status == verdict::holds)
      added.since = checker->last_change();
  }
  if (own_)
    for (const auto& each : own_->records())
      result.findings.push_back(finding_of(each));
  result.overall = ran_its_course() ? verdict::holds : verdict::inconclusive;
  for (const auto& each : result.findings)
    if (!each.is_for_some_run)
      result.overall = std::max(result.overall, each.status);
  return result;
}

finding judge::finding_of(const own_checker::record& own) const {
  finding found{own.property->name};
  if (own.property->kind == property_kind::always && own.first_breach) {
    found = {found.property, "", verdict::violated, own.first_breach};
  } else if (own.property->kind == property_kind::eventually) {
    std::optional<flaw> unmet;
    if (!own.holds)
      unmet = flaw{"it was false at the end"};
    else if (!ran_its_course() || own.since > last_event_ - ended_.value().quiet)
      unmet = flaw{"it was true, but not for long"};
    found = eventual_finding(found.property, "", unmet);
  } else if (own.property->kind == property_kind::sometimes) {
    if (!own.first_held)
      found = {found.property, "", verdict::inconclusive,
               flaw{"it was never true in this run", {}, last_event_}};
    found.since = own.first_held;
    found.is_for_some_run = true;
  }
  found.is_own = true;
  return found;
}

finding judge::eventual_finding(std::string property, std::string detector,
                                std::optional<flaw> unmet) const {
  if (truth_.correct().empty())
    unmet = flaw{"no process survived"};
  if (unmet)
    unmet->time = last_event_;
  return {std::move(property), std::move(detector), unmet ? verdict::inconclusive : verdict::holds,
          std::move(unmet)};
}

std::optional<flaw> judge::doubt_about(const checked_layer& checked) const {
  const auto& checker = *checked.checker;
  if (auto unmet = checker.unmet())
    return unmet;
  if (!ran_its_course())
    return flaw{"the outputs were right, but the run was cut short"};
  for (const auto assumption : checked.relies_on)
    if (const auto broken = broken_assumptions_.find(assumption);
        broken != broken_assumptions_.end() && !checker.stays_met())
      return flaw{"the outputs were right, but need not stay so: " +
                  printable(broken->second, 400)};
  if (!paused_.empty())
    return flaw{
        fmt::format("the outputs were right, but process {} was still paused", *paused_.begin()),
        {*paused_.begin()}};
  const auto moved = checker.unsettled_since(last_event_ - ended_->quiet);
  if (moved.empty())
    return std::nullopt;
  return flaw{fmt::format("the outputs were right, but had changed within the last {} at {}",
                          rounded_duration(ended_->quiet), name_processes(moved)),
              moved};
}

bool judge::ran_its_course() const {
  return ended_ &&
         (ended_->reason == end_reason::settled || ended_->reason == end_reason::time_limit);
}

} // namespace homonym
