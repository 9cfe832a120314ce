#pragma once

#include <set>

#include <homonym/internal/actors/router/world.hpp>

// A script says what it says whoever crashes, so a mix of faults has to fit the script.
namespace homonym {

/// Whether an oracle has a script that some crash, or the lack of one, could make false.
bool has_binding_script(const world& plan);

/// Whether the last words of all such scripts are right, if exactly these processes crash.
bool scripts_are_true(const world& plan, const std::set<process_number>& crashed);

/// When a script first counts on a crash that has happened; `never` if none does.
duration first_reliance_on_a_crash(const world& plan);

} // namespace homonym
