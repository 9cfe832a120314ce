#pragma once

#include <homonym/internal/runtime/lab/exhaustive/process_space.hpp>

// What an exhaustive search says about itself.
namespace homonym {

/// Sentences on what a complete search shows, and what it relies on.
std::vector<std::string> coverage_of(const world& plan, round_number rounds, trust trusted);

/// Phrases for what it leaves out of `written`, the scenario as the user gave it.
std::vector<std::string> gaps_of(const world& written, round_number rounds);

} // namespace homonym
