#pragma once

#include <functional>
#include <map>

#include <homonym/internal/messages/detector_output.hpp>
#include <homonym/internal/messages/value.hpp>
#include <homonym/internal/runtime/lab/check/finding.hpp>

namespace homonym {

/// What a property of your own sees of one process.
struct process_view {
  identifier id;
  bool crashed = false;
  std::optional<value> proposed; ///< Named decisions are left out, here and in the next.
  std::optional<value> decided;
  round_number round = 0;                            ///< Of consensus. 0 until it takes part.
  std::map<detector_class, detector_output> outputs; ///< From the highest layer that gives each.
  std::map<std::string, shared_text> states;         ///< Of plug-ins' algorithms, by name, as JSON.
};

enum class property_kind : std::uint8_t {
  always,
  eventually, ///< And then for ever.
  sometimes,  ///< At some moment of some run.
};

inline constexpr std::array<std::string_view, 3> property_kind_names{"always", "eventually",
                                                                     "sometimes"};

struct own_property {
  std::string name;
  property_kind kind = property_kind::always;
  /// Gets the processes in the order of their numbers. Several threads may call it at once.
  std::function<bool(const std::vector<process_view>&)> holds;
};

/// Every later run checks it. Do not call this during a run. Throws `std::invalid_argument` if its
/// name is taken, or is not a plain word.
void register_property(own_property added);

const std::vector<own_property>& own_properties();

/// Whether a built-in or a registered property has that name, or a class of detectors reserves it.
bool is_taken_by_a_property(std::string_view name);

} // namespace homonym
