#pragma once

#include <homonym/internal/runtime/cluster/storage/backup_file.hpp>

namespace homonym {

/// Every decision in the directory of a stopped node, of either format, and then what it had last
/// voted for, since a decision is acknowledged before it is saved. It works on a copy in `scratch`,
/// and changes nothing in `path`. Throws an `environment_error` if that is damaged or in use.
ledger_origin salvage_directory(const std::string& path, const std::string& scratch,
                                const row_consumer& take);

} // namespace homonym
