#include <algorithm>

#include <fmt/format.h>

#include <homonym/internal/runtime/base/phrases.hpp>
#include <homonym/internal/runtime/lab/scenario/stack_fit.hpp>

namespace homonym {
namespace {

bool suits(const catalog_entry& layer, const multiset& membership) {
  if (layer.naming == naming_need::unique)
    return membership.distinct() == membership.size();
  return layer.naming == naming_need::any || membership.distinct() == 1;
}

bool gives(const stack_plan& stack, detector_class wanted) {
  return std::ranges::any_of(stack, [=](const auto* layer) { return layer->gives_class(wanted); });
}

/// A message names no layer, so two layers that send the same one would hear each other.
const catalog_entry* rival_of(const catalog_entry& layer, const stack_plan& below) {
  // A user's own messages carry their names, so those cannot be mistaken.
  const auto clash = [](message_kind a, message_kind b) {
    return a == b && a != message_kind::custom && a != message_kind::custom_vote &&
           !is_of_a_plugin(a);
  };
  for (const auto* other : below)
    if (other == &layer ||
        std::ranges::find_first_of(layer.sends, other->sends, clash) != layer.sends.end())
      return other;
  return nullptr;
}

/// Every way to add `wanted` to `below` with one layer and the sources that this one lacks.
std::string ways_to_get(detector_class wanted, const stack_plan& below,
                        const multiset& membership) {
  const auto usable = [&](const catalog_entry& layer, detector_class of) {
    return layer.gives_class(of) && !layer.is_only_an_attempt && suits(layer, membership) &&
           rival_of(layer, below) == nullptr;
  };
  std::vector<std::string> ways;
  for (const auto& layer : catalog()) {
    std::vector<std::string_view> chain;
    bool complete = usable(layer, wanted);
    for (const auto needed : layer.needs) {
      if (gives(below, needed))
        continue;
      const auto source = std::ranges::find_if(catalog(), [&](const catalog_entry& each) {
        return each.needs.empty() && usable(each, needed);
      });
      complete = complete && source != catalog().end();
      if (complete)
        chain.push_back(source->name);
    }
    chain.push_back(layer.name);
    if (complete)
      ways.push_back(fmt::format("\"{}\"", fmt::join(chain, "\" + \"")));
  }
  if (ways.empty())
    return fmt::format("nothing else gives {} here", symbol_of(wanted));
  return fmt::format("for {}, these would fit: {}", symbol_of(wanted), fmt::join(ways, ", or "));
}

std::string naming_misfit(const catalog_entry& layer, const multiset& membership) {
  if (layer.naming == naming_need::anonymous)
    return fmt::format("needs an anonymous system, but there are {}; give all the same id",
                       counted(membership.distinct(), "identifier"));
  const auto shared = std::ranges::max(membership, {}, &multiset::entry::second);
  return fmt::format("needs unique identifiers, but {} processes share {}; give each its own id",
                     shared.second, in_quotes(shared.first.text));
}

} // namespace

std::optional<std::string> misfit(const catalog_entry& layer, const stack_plan& below,
                                  const multiset& membership) {
  if (!suits(layer, membership) && layer.gives.empty())
    return fmt::format("\"{}\" {}", layer.name, naming_misfit(layer, membership));
  if (!suits(layer, membership))
    return fmt::format("\"{}\" {}. Otherwise, {}", layer.name, naming_misfit(layer, membership),
                       ways_to_get(layer.gives.front(), below, membership));
  if (const auto* rival = rival_of(layer, below); rival == &layer)
    return fmt::format("\"{}\" is listed twice; remove one", layer.name);
  else if (rival != nullptr)
    return fmt::format("\"{}\" and \"{}\" both send {}, and would mistake each other's; {}",
                       layer.name, rival->name, name_of(layer.sends.front()),
                       ways_to_get(layer.gives.front(), below, membership));
  for (const auto needed : layer.needs)
    if (!gives(below, needed))
      return fmt::format("\"{}\" needs {} ({}) from earlier in \"detectors\"; {}", layer.name,
                         symbol_of(needed), name_of(needed),
                         ways_to_get(needed, below, membership));
  return std::nullopt;
}

} // namespace homonym
