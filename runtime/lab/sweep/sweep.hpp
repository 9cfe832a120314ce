#pragma once

#include <array>
#include <functional>
#include <optional>

#include <homonym/internal/runtime/lab/check/finding.hpp>
#include <homonym/internal/runtime/lab/scenario/scenario.hpp>

namespace homonym {

enum class sweep_parameter : std::uint8_t { processes, identifiers, crashes, gst };

inline constexpr std::array<std::string_view, 4> sweep_parameter_names{"processes", "identifiers",
                                                                       "crashes", "gst"};
inline constexpr std::uint64_t most_sweep_runs = 1'000'000;

struct sweep_axis {
  sweep_parameter parameter{};
  std::vector<std::int64_t> values; ///< GST in microseconds.

  /// Reads the likes of "processes=3,5,9". Throws an `input_error`.
  static sweep_axis parse(std::string_view text);

  std::string show(std::int64_t held) const;
};

struct sweep_row {
  std::vector<std::int64_t> point; ///< One value for each axis.
  std::array<std::int64_t, 4> parameters{};
  std::uint64_t seed = 0;
  verdict overall{};

  // These are up to the last decision, and only set if every correct process decided.
  std::optional<round_number> rounds;
  std::optional<std::uint64_t> messages;
  std::optional<duration> time_to_decide;
  std::string decided;
};

/// Runs every combination of the axes' values with `runs` seeds each.
std::vector<sweep_row> sweep(const scenario& base, const std::vector<sweep_axis>& axes,
                             std::uint64_t runs, unsigned jobs,
                             const std::function<bool(std::uint64_t, std::uint64_t)>& interrupt);

} // namespace homonym
