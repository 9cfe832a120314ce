#pragma once

#include <array>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

#include <homonym/internal/actors/router/world.hpp>

namespace homonym {

struct scenario {
  std::string title;
  world plan; ///< Internal.
  /// Internal, and in no file. A search takes a run that reaches this branch for a failing one.
  std::string sought;
};

namespace scenario_limits {
inline constexpr std::size_t file_bytes = std::size_t{1} << 20U;
inline constexpr std::size_t processes = 4096;
inline constexpr std::size_t identifier_bytes = 255;
inline constexpr std::size_t value_bytes = 4096;
inline constexpr std::size_t detectors = 16;
inline constexpr std::size_t proposals = 16384;
inline constexpr std::size_t faults = 8192;
inline constexpr std::size_t partitions = 256;
inline constexpr std::size_t link_rules = 4096;
inline constexpr std::size_t moves = 4096;
inline constexpr std::size_t processes_with_moves = 24;
} // namespace scenario_limits

inline constexpr int scenario_format_version = 1;

inline constexpr std::array<std::string_view, 2> variant_names{"repaired", "published"};
inline constexpr std::array<std::string_view, 3> timing_names{"partially-synchronous",
                                                              "asynchronous", "synchronous"};

inline constexpr std::array<std::string_view, 6> move_names{"deliver", "lose",   "crash",
                                                            "timer",   "output", "step"};

/// What the command line says in place of a file, or on top of one.
struct scenario_overrides {
  std::vector<std::string> ids;
  std::vector<std::string> proposals;
  std::vector<std::string> crashes;                          ///< Each like "2@1s".
  std::vector<std::pair<std::string, std::string>> settings; ///< Like {"network.loss", "0.1"}.
};

// Each throws an `input_error` that names the file, the line and the fix.

scenario load_scenario(const std::string& path, const scenario_overrides& overrides = {});

/// `name` stands for the file in errors.
scenario parse_scenario(std::string_view text, std::string_view name,
                        const scenario_overrides& overrides = {});

/// Reads the likes of "1-3,7", as given to `flag`.
process_list parse_process_list(std::string_view text, std::string_view flag, const world& plan);

/// A file that gives this very scenario, with every default spelt out.
std::string to_toml(const scenario& written);

} // namespace homonym
