#pragma once

#include <homonym/internal/runtime/cluster/storage/backup_file.hpp>

namespace homonym {

/// Passes to `take` every decision in the data directory of a stopped node, in any data format.
/// Then passes the rows that the node last voted for, since a decision is acknowledged before it is
/// saved. Works on a copy in `scratch`, and changes nothing in `path`. Throws an
/// `environment_error` if the directory is damaged or in use.
ledger_origin salvage_directory(const std::string& path, const std::string& scratch,
                                const row_consumer& take);

} // namespace homonym
