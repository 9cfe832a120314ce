#pragma once

#include <functional>

#include <homonym/internal/runtime/lab/check/judge.hpp>
#include <homonym/internal/runtime/lab/scenario/scenario.hpp>

namespace homonym {

inline constexpr std::size_t most_local_nodes = 64;

/// Starts `program`, the homonym command, once for each process, on loopback. When all have ended,
/// it merges their traces and passes the events to the checkers and to `observers`.
judgement run_as_nodes(const scenario& described, const std::string& program,
                       const std::vector<observer*>& observers,
                       const std::function<bool()>& interrupt,
                       const std::vector<std::string>& further_flags = {});

} // namespace homonym
