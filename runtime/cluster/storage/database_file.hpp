#pragma once

#include <homonym/internal/runtime/cluster/replica/ports/ports.hpp>
#include <homonym/internal/runtime/cluster/storage/data_directory.hpp>
#include <homonym/internal/runtime/cluster/storage/ledger_schema.hpp>

namespace homonym {

/// The database of `directory` in the present format. If there is none it is made, with the
/// journal, and one of format 1 is converted, in a step that a crash leaves either done or undone.
/// One that is damaged or newer is refused with an `environment_error`, and left as it was. So is
/// one of format 1 and of another cluster, if `settings` have a size.
database open_database(const data_directory& directory, const replica_settings& settings,
                       std::uint64_t salt_if_new);

/// A database is made under one of these names, so that one with the real name is never half made.
/// A node that finds the second refuses to start, or it would found an empty cluster there.
inline constexpr std::string_view unfinished_database = "homonym.db.new";
inline constexpr std::string_view unfinished_restore = "homonym.db.restoring";

/// Makes the database and the journal. `fill` adds to the tables, and returns the journal's
/// entries. If that throws, nothing is left but the mark of an earlier, interrupted restore.
void create_database(
    const data_directory& directory, std::string_view unfinished_name, std::uint64_t salt,
    const std::function<std::vector<named_entry>(database&, ledger_summary&)>& fill);

/// A second connection, which a write or a sync on the first never holds up.
database open_for_reading(const data_directory& directory);

/// SQLite's own check of every page. Throws an `environment_error`.
void require_sound_pages(const data_directory& directory, database& opened);

} // namespace homonym
