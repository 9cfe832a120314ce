#include <homonym/internal/actors/process/catalog.hpp>
#include <homonym/internal/messages/overloaded.hpp>
#include <homonym/internal/runtime/base/phrases.hpp>
#include <homonym/internal/runtime/lab/check/own_checker.hpp>

namespace homonym {

own_checker::own_checker(const run_header& header)
    : header_(header), highest_layers_(header.highest_layers()),
      is_within_step_(header.ids.size()) {
  for (layer_index layer = 0; layer <= header.detectors.size(); ++layer) {
    const auto* known = find_algorithm(header.name_of_layer(layer));
    is_plugged_in_.push_back(known != nullptr && known->is_plugged_in);
  }
  for (const auto& id : header.ids)
    views_.push_back({id});
  for (const auto& each : own_properties())
    records_.push_back({&each});
  ask({}, {});
}

void own_checker::observe(const event& happened) {
  if (happened.process != 0 && update(happened.process, happened.what) &&
      !is_within_step_[happened.process])
    ask(happened.time, {happened.process});
}

/// Returns whether the view may have changed.
bool own_checker::update(process_number process, const happening& what) {
  auto& view = views_.at(process - 1);
  const auto acts = [&](layer_index layer) {
    is_within_step_[process] = is_within_step_[process] || is_plugged_in_.at(layer);
    return true;
  };
  const auto consensus = header_.detectors.size();
  return std::visit(overloaded{[&](const events::proposed& made) {
                                 if (made.key.text.empty())
                                   view.proposed = made.proposal;
                                 return made.key.text.empty();
                               },
                               [&](const events::decided& made) {
                                 if (made.key.text.empty())
                                   view.decided = made.decision;
                                 return made.key.text.empty() && acts(consensus);
                               },
                               [&](const events::branched& taken) {
                                 if (!begins_a_round(taken.name))
                                   return false;
                                 view.round = std::max(view.round, taken.round);
                                 return acts(consensus);
                               },
                               [&](const events::published& made) {
                                 if (highest_layers_.at(class_of(made.output)) != made.layer)
                                   return false;
                                 view.outputs.insert_or_assign(class_of(made.output), made.output);
                                 return acts(made.layer);
                               },
                               [&](const events::state_reached& reached) {
                                 view.states[header_.name_of_layer(reached.layer)] =
                                     reached.state.text;
                                 is_within_step_[process] = false;
                                 return true;
                               },
                               [&](const events::crashed&) {
                                 is_within_step_[process] = false;
                                 return view.crashed = true;
                               },
                               [&](const events::restarted&) {
                                 view = {view.id, false, view.proposed, view.decided, view.round};
                                 return true;
                               },
                               [](const auto&) { return false; }},
                    what);
}

void own_checker::ask(duration now, const process_list& changed) {
  for (auto& each : records_) {
    const auto kind = each.property->kind;
    if ((kind == property_kind::always && each.first_breach) ||
        (kind == property_kind::sometimes && each.first_held))
      continue;
    const bool holds = each.property->holds(views_);
    if (std::exchange(each.holds, holds) != holds)
      each.since = now;
    if (holds && !each.first_held)
      each.first_held = now;
    if (!holds && !each.first_breach)
      each.first_breach = {changed.empty()
                               ? "it was false at the start"
                               : "it was false after a step of " + name_processes(changed),
                           changed, now};
  }
}

} // namespace homonym
