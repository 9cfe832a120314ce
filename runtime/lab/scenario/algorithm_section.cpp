#include <homonym/internal/runtime/base/errors.hpp>
#include <homonym/internal/runtime/lab/scenario/sections.hpp>
#include <homonym/internal/runtime/lab/scenario/stack_fit.hpp>

namespace homonym {
namespace {

/// Null for "none".
const catalog_entry* read_algorithm_name(const toml_field& field, bool is_consensus) {
  std::vector<std::string_view> names;
  for (const auto& entry : catalog())
    if ((entry.role == algorithm_role::consensus) == is_consensus)
      names.push_back(entry.name);
  if (is_consensus)
    names.emplace_back("none");
  try {
    return find_algorithm(names[field.choice(names)]);
  } catch (const input_error& unknown) {
    throw input_error{std::string{unknown.what()} +
                      " (an algorithm of a plug-in needs its --plugin)"};
  }
}

stack_plan default_detectors(const catalog_entry* consensus) {
  if (consensus != nullptr && consensus->is_plugged_in &&
      consensus->needs != std::vector{detector_class::h_omega}) {
    stack_plan oracles;
    for (const auto needed : consensus->needs)
      oracles.push_back(find_algorithm("oracle:" + std::string{name_of(needed)}));
    return oracles;
  }
  if (consensus != nullptr && consensus->needs_class(detector_class::either_omega))
    return {find_algorithm("oracle:either-omega"), find_algorithm("oracle:h-sigma")};
  if (consensus != nullptr && consensus->needs_class(detector_class::a_omega))
    return {find_algorithm("oracle:a-omega"), find_algorithm("oracle:h-sigma")};
  if (consensus != nullptr && consensus->needs_class(detector_class::h_sigma))
    return {find_algorithm("polling"), find_algorithm("ident")};
  return {find_algorithm("polling")};
}

void read_stack(const toml_field& table, world& plan) {
  const auto push = [&plan](const catalog_entry& layer, const toml_field& place) {
    if (const auto why = misfit(layer, plan.stack, plan.settings.membership))
      place.refuse(*why);
    plan.stack.push_back(&layer);
  };
  const auto named = table.find("consensus");
  const auto* consensus = named ? read_algorithm_name(*named, true) : find_algorithm("majority");
  const auto detectors = table.find("detectors");
  if (detectors)
    for (const auto& element : detectors->list(scenario_limits::detectors))
      push(*read_algorithm_name(element, false), element);
  else
    for (const auto* layer : default_detectors(consensus))
      push(*layer, table);
  if (consensus != nullptr)
    push(*consensus, detectors.value_or(table));
  if (plan.stack.empty())
    detectors.value_or(table).refuse(
        "there is nothing to run; list a detector, such as \"polling\"");
}

} // namespace

void read_algorithm(const toml_field& document, world& plan) {
  const toml::table nothing;
  const auto table = document.find("algorithm").value_or(toml_field{nothing, "algorithm"});
  table.allow_keys({"consensus", "detectors", "variant", "alpha", "period", "timeout_shrinks"});
  auto& settings = plan.settings;
  for (const auto& process : plan.processes)
    settings.membership.add(process.id);
  read_stack(table, plan);
  if (plan.consensus() == nullptr)
    plan.proposals.clear();
  else if (plan.consensus()->is_plugged_in &&
           std::ranges::any_of(plan.proposals,
                               [](const auto& each) { return !each.key.text.empty(); }))
    table.refuse("the consensus of a plug-in takes one decision; remove the keys of the proposals");

  if (const auto variant = table.find("variant"))
    settings.variant = static_cast<paper_variant>(variant->choice(variant_names));
  if (const auto period = table.find("period"))
    settings.period = period->time(std::chrono::microseconds{100});
  if (const auto shrinks = table.find("timeout_shrinks"))
    settings.timeout_shrinks = shrinks->boolean();
  settings.alpha = plan.processes.size() / 2 + 1;
  if (const auto alpha = table.find("alpha")) {
    if (plan.consensus() == nullptr || !plan.consensus()->counts_to_alpha())
      alpha->refuse("only majority consensus uses alpha; remove it");
    settings.alpha = static_cast<std::size_t>(alpha->integer(1, scenario_limits::processes));
  }
}

} // namespace homonym
