#pragma once

// Public: algorithms of your own. docs/library.md lists what stays compatible.

#include <algorithm>

#include <homonym/internal/actors/consensus/per_key.hpp>
#include <homonym/internal/actors/process/catalog.hpp>
#include <homonym/internal/runtime/lab/check/own_property.hpp>

namespace homonym {

/// What scenarios and checkers need to know about an algorithm. The names must be literals.
struct algorithm_description {
  std::string_view name;
  std::vector<detector_class> needs;
  std::vector<detector_class> gives; ///< Each is checked against its definition.
  naming_need naming = naming_need::any;
  timing_need timing = timing_need::none;
  std::vector<message_kind> sends;        ///< Only those of the paper's messages that it uses.
  std::vector<std::string_view> branches; ///< What it may `note`.
};

namespace internal {

template <class Algorithm>
catalog_entry entry_for(algorithm_description described, algorithm_role role) {
  if constexpr (requires { typename Algorithm::messages; })
    described.sends.push_back(role == algorithm_role::consensus ? message_kind::custom_vote
                                                                : message_kind::custom);
  return {.name = described.name,
          .role = role,
          .needs = std::move(described.needs),
          .gives = std::move(described.gives),
          .sends = std::move(described.sends),
          .naming = described.naming,
          .timing = described.timing,
          .branches = std::move(described.branches)};
}

} // namespace internal

/// Lets scenarios list a detector or a reduction of your own. `make` takes an `identifier` and the
/// `algorithm_settings`, and returns the algorithm of one process. Register before any run starts.
template <class Make>
void register_detector(algorithm_description described, Make make) {
  using made = std::invoke_result_t<Make, const identifier&, const algorithm_settings&>;
  const auto role = described.needs.empty() ? algorithm_role::detector : algorithm_role::reduction;
  auto entry = internal::entry_for<made>(std::move(described), role);
  entry.make = [make](const identifier& id, const algorithm_settings& settings) {
    return algorithm::of(make(id, settings));
  };
  add_to_catalog(std::move(entry));
}

/// The same for consensus. It has to broadcast `msg::decide` just before it decides, and to decide
/// when it receives one: that is how the link layer knows that an instance is over.
template <class Make>
void register_consensus(algorithm_description described, Make make) {
  using made = std::invoke_result_t<Make, const identifier&, const algorithm_settings&>;
  if (std::ranges::count(described.sends, message_kind::decide) == 0)
    described.sends.push_back(message_kind::decide);
  auto entry = internal::entry_for<made>(std::move(described), algorithm_role::consensus);
  entry.make = [make](const identifier& id, const algorithm_settings& settings) {
    return algorithm::of(per_key{make(id, settings)});
  };
  add_to_catalog(std::move(entry));
}

} // namespace homonym
