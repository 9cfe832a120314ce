#pragma once

#include <homonym/internal/runtime/lab/sweep/sweep.hpp>

namespace homonym {

/// One line for each run.
std::string sweep_as_csv(const std::vector<sweep_axis>& axes, const std::vector<sweep_row>& rows,
                         bool wants_settling);

/// Medians, one line for each point.
std::string sweep_as_table(const std::vector<sweep_axis>& axes, const std::vector<sweep_row>& rows);

/// Each measure against the first axis that has numbers: medians with their range, and a line for
/// each combination of the other axes.
std::string sweep_as_svg(const std::string& title, const std::vector<sweep_axis>& axes,
                         const std::vector<sweep_row>& rows);

} // namespace homonym
