#pragma once

#include <homonym/internal/runtime/cluster/storage/data_directory.hpp>

namespace homonym {

inline constexpr int data_format_version = 1;
inline constexpr std::string_view database_name = "homonym.db";
inline constexpr std::string_view wal_name = "homonym.db-wal";

/// The database of `directory`, made if there is none. One that is damaged or of another version is
/// refused with an `environment_error`, and left as it was.
database open_database(const data_directory& directory);

/// A second connection, which a write or a sync on the first never holds up.
database open_for_reading(const data_directory& directory);

} // namespace homonym
