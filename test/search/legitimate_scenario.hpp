#pragma once

#include <cstdint>
#include <string>

/// The text of a scenario that stays within the assumptions of its algorithms.
std::string legitimate_scenario(std::uint64_t seed, const std::string& variant);
