#pragma once

#include <map>
#include <string>
#include <vector>

#include "support/common.hpp"

/// What to draw scenarios for.
struct scenario_family {
  std::string consensus = "none";
  std::vector<std::string> detectors;
  bool all_but_one_crash = false;
  bool restarts = false; ///< With several keys.
};

/// 1 to 9 processes, from anonymous to unique, under every fault that the stack's assumptions
/// allow. It goes through its file form, so a failure can print a file that replays it.
scenario random_scenario(const scenario_family& family, std::uint64_t seed);

/// In how many runs each branch was taken, and each kind of fault happened.
using coverage = std::map<std::string, std::size_t>;

/// Requires every property to hold, with no assumption broken, for the seeds from 1 to `count`.
coverage require_holds(const scenario_family& family, std::uint64_t count);

/// Fails unless at least `least` runs reached each of `wanted`.
void require_reached(const coverage& reached, const std::vector<std::string>& wanted,
                     std::size_t least = 10);
