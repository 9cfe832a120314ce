#pragma once

#include <cstdint>
#include <deque>
#include <functional>
#include <string_view>
#include <vector>

#include <homonym/internal/actors/process/algorithm.hpp>
#include <homonym/internal/messages/message_selector.hpp>

namespace homonym {

/// What algorithms may be told. The catalog hands each only the part that it is entitled to.
struct algorithm_settings {
  paper_variant variant = paper_variant::repaired;
  duration period = std::chrono::milliseconds{100};
  bool timeout_shrinks = true;
  std::size_t alpha = 0; ///< For majority consensus alone.
  multiset membership;   ///< For `sigma-to-h-sigma-known`, and its size for `fast-majority`.
};

enum class algorithm_role : std::uint8_t { detector, oracle, reduction, consensus };
enum class naming_need : std::uint8_t { any, unique, anonymous };
enum class timing_need : std::uint8_t { none, partial_synchrony, synchrony };

struct catalog_entry {
  std::string_view name;
  algorithm_role role = algorithm_role::detector;
  std::vector<detector_class> needs;
  std::vector<detector_class> gives;
  std::vector<message_kind> sends;
  naming_need naming = naming_need::any;
  timing_need timing = timing_need::none;
  std::function<algorithm(const identifier&, const algorithm_settings&)> make;
  std::vector<std::string_view> branches; ///< What it may note, so that `explore` can miss one.
  bool resumes = false;                   ///< For consensus: whether it takes a `resumption`.
  bool takes_any_timing = false;          ///< For consensus: its timers may run out at any moment.
  bool is_only_an_attempt = false;        ///< It is there to fail, so nobody is advised to use it.
  bool is_plugged_in = false;
  /// The names of its types, if a plug-in has listed them.
  std::vector<shared_text> plugin_messages;

  bool needs_class(detector_class wanted) const;
  bool gives_class(detector_class wanted) const;
  bool sends_kind(message_kind wanted) const;
  /// As `sends`, but with the types that a plug-in has listed each on its own.
  std::vector<message_selector> selectors() const;

  /// Consensus without HΣ has only majorities to go on.
  bool counts_to_alpha() const {
    return role == algorithm_role::consensus && !needs_class(detector_class::h_sigma);
  }

  /// Quorum detectors promise never to take back what they said, and nothing saves that.
  bool survives_restart() const;
};

/// The algorithms of one process, from the bottom up.
using stack_plan = std::vector<const catalog_entry*>;

/// Every algorithm that a process can run.
const std::deque<catalog_entry>& catalog();

/// Not while any run is under way. Throws `std::invalid_argument` if the name is taken.
void add_to_catalog(catalog_entry added);

/// Null if there is no such algorithm.
const catalog_entry* find_algorithm(std::string_view name);

} // namespace homonym
