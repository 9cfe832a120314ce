#pragma once

#include <vector>

#include <homonym/internal/runtime/base/table.hpp>
#include <homonym/internal/runtime/lab/summary/run_summary.hpp>

namespace homonym {

/// A heading and at most two dozen rows. In a large run, processes that ended alike share a row.
std::vector<table_row> process_table(const run_summary& summary, bool lists_quorums = false);

} // namespace homonym
