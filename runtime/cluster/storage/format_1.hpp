#pragma once

#include <homonym/internal/runtime/cluster/storage/ledger_schema.hpp>

// Reads a database of format 1, from a release that ran one instance of consensus for each key.
// These functions throw a `sqlite_error` or a `wire_error` if it is damaged.
namespace homonym {

/// Returns the node's identity, and its list of peers if it saved one, as journal entries.
std::vector<named_entry> entries_of_format_1(database& old);

/// Fills the table `legacy` of `fresh`, and counts the rows in `summary`.
void copy_legacy(database& old, database& fresh, ledger_summary& summary);

} // namespace homonym
