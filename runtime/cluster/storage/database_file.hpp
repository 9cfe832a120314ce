#pragma once

#include <homonym/internal/runtime/cluster/replica/ports/ports.hpp>
#include <homonym/internal/runtime/cluster/storage/data_directory.hpp>
#include <homonym/internal/runtime/cluster/storage/ledger_schema.hpp>

namespace homonym {

/// Opens the database in `directory`. If there is none, creates it along with the journal. One of
/// format 1 is converted. Both steps are atomic across a crash.
///
/// Throws an `environment_error`, and changes nothing, if the database is damaged or has a newer
/// format. If `settings.size` is set, it also refuses a format 1 database of another cluster.
database open_database(const data_directory& directory, const replica_settings& settings,
                       std::uint64_t salt_if_new);

/// A database is built under one of these names and then renamed, so that a file with the real name
/// is always complete. A node that finds `unfinished_restore` refuses to start, since it would
/// otherwise found an empty cluster in that directory.
inline constexpr std::string_view unfinished_database = "homonym.db.new";
inline constexpr std::string_view unfinished_restore = "homonym.db.restoring";

/// Creates the database and the journal. `fill` populates the tables, and returns the journal's
/// first entries. If it throws, the new files are removed, but the marker file of an earlier,
/// interrupted restore is kept.
void create_database(
    const data_directory& directory, std::string_view unfinished_name, std::uint64_t salt,
    const std::function<std::vector<named_entry>(database&, ledger_summary&)>& fill);

/// Opens a second, read-only connection, which writes and syncs on the first never block.
database open_for_reading(const data_directory& directory);

/// Runs SQLite's integrity check on every page. Throws an `environment_error` on damage.
void require_sound_pages(const data_directory& directory, database& opened);

} // namespace homonym
