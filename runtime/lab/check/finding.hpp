#pragma once

#include <array>
#include <cstdint>
#include <optional>
#include <string>

#include <homonym/internal/actors/per_process.hpp>
#include <homonym/internal/messages/units.hpp>

namespace homonym {

/// From best to worst.
enum class verdict : std::uint8_t { holds, inconclusive, violated };

inline std::string_view name_of(verdict judged) {
  constexpr std::array<std::string_view, 3> names{"holds", "inconclusive", "violated"};
  return names.at(static_cast<std::size_t>(judged));
}

/// Why a property does not hold, or not yet.
struct flaw {
  std::string reason;
  process_list processes;
  std::optional<duration> time;
};

struct finding {
  std::string property;
  std::string detector; ///< Empty for the properties of consensus.
  verdict status = verdict::holds;
  std::optional<flaw> why;
  /// For an "eventually" of a detector that holds, since when. For a "sometimes", when it first
  /// did.
  std::optional<duration> since;
  bool is_own = false; ///< It was registered, and belongs to no layer.
  /// A "sometimes". It does not count towards the verdict of one run.
  bool is_for_some_run = false;
};

/// A property that must hold at every moment, and its first breach.
struct safety_property {
  std::string_view name;
  std::optional<flaw> breach;

  void breached(duration time, process_list processes, std::string reason);
};

} // namespace homonym
