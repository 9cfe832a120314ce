#pragma once

#include <functional>

#include <homonym/internal/runtime/lab/check/finding.hpp>
#include <homonym/internal/runtime/lab/scenario/scenario.hpp>

namespace homonym {

/// What a sweep changes in a scenario by itself. Any other axis is a key of the file.
enum class sweep_parameter : std::uint8_t { processes, identifiers, crashes, gst };

inline constexpr std::array<std::string_view, 4> sweep_parameter_names{"processes", "identifiers",
                                                                       "crashes", "gst"};
inline constexpr std::uint64_t most_sweep_runs = 1'000'000;

struct sweep_axis {
  struct setting {
    std::string text;
    std::optional<double> number; ///< If it is one, or a time in microseconds.
  };

  std::string name;
  std::optional<sweep_parameter> parameter;
  std::vector<setting> values;

  /// Reads the likes of "processes=3,5,9". Throws an `input_error`.
  static sweep_axis parse(std::string_view text);

  std::string key() const;
  /// Where a value lies on a plot: at its number if all have one, and otherwise at its place.
  double position_of(std::size_t place) const;
  bool is_numeric() const;
};

struct sweep_row {
  std::vector<std::size_t> point; ///< For each axis, the place of its value.
  std::array<std::int64_t, 4> parameters{};
  std::uint64_t seed = 0;
  verdict overall{};
  std::string violated; ///< The first property that was.
  bool has_consensus = false;
  /// The last change of an output at a correct process. Only set if every detector has settled.
  std::optional<duration> time_to_settle;
  // These are up to the last decision, and only set if every correct process decided.
  std::optional<round_number> rounds;
  std::optional<std::uint64_t> messages;
  std::optional<duration> time_to_decide;
  std::string decided;
};

/// Gives the scenario with further keys set, each as by `--set`.
using scenario_maker =
    std::function<scenario(const std::vector<std::pair<std::string, std::string>>&)>;

/// Runs every combination of the axes' values with `runs` seeds each.
std::vector<sweep_row> sweep(const scenario_maker& make, const std::vector<sweep_axis>& axes,
                             std::uint64_t runs, unsigned jobs,
                             const std::function<bool(std::uint64_t, std::uint64_t)>& interrupt);

} // namespace homonym
