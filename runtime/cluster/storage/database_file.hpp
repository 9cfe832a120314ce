#pragma once

#include <homonym/internal/runtime/cluster/replica/ports.hpp>
#include <homonym/internal/runtime/cluster/storage/data_directory.hpp>

namespace homonym {

/// The database of `directory` in the present format. If there is none it is made, with the
/// journal, and one of format 1 is converted, in a step that a crash leaves either done or undone.
/// One that is damaged or newer is refused with an `environment_error`, and left as it was.
database open_database(const data_directory& directory, const replica_settings& settings,
                       std::uint64_t salt_if_new);

/// A second connection, which a write or a sync on the first never holds up.
database open_for_reading(const data_directory& directory);

/// SQLite's own check of every page. Throws an `environment_error`.
void require_sound_pages(const data_directory& directory, database& opened);

} // namespace homonym
