#pragma once

#include <homonym/internal/runtime/cluster/storage/ledger_schema.hpp>

// Reads the database of a release that ran one instance of consensus for each key. Damage throws a
// `sqlite_error` or a `wire_error`.
namespace homonym {

/// Its identity, and its peers if it remembers any.
std::vector<named_entry> entries_of_format_1(database& old);

/// Fills the table `legacy` of `fresh`, and counts the rows in `summary`.
void copy_legacy(database& old, database& fresh, ledger_summary& summary);

} // namespace homonym
