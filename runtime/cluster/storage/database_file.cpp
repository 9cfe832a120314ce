#include <filesystem>

#include <fmt/format.h>

#include <homonym/internal/runtime/base/phrases.hpp>
#include <homonym/internal/runtime/cluster/storage/database_file.hpp>
#include <homonym/internal/runtime/cluster/storage/wal_check.hpp>

namespace homonym {
namespace {

constexpr int application_id = 0x484d4e59; // "HMNY"

/// Under another name first, so that a file with the real name is never half made.
void create_database(const data_directory& directory) {
  const auto file = directory.file(database_name);
  const auto unfinished = file + ".new";
  for (const auto& leftover : {unfinished, unfinished + "-journal"})
    std::filesystem::remove(leftover);
  database{unfinished}.execute(fmt::format(R"(
    PRAGMA synchronous = {};
    BEGIN;
    PRAGMA application_id = {};
    PRAGMA user_version = {};
    CREATE TABLE decisions(position INTEGER PRIMARY KEY, key BLOB NOT NULL UNIQUE,
                           value BLOB NOT NULL, checksum INTEGER NOT NULL);
    CREATE TABLE votes(position INTEGER PRIMARY KEY, value BLOB NOT NULL,
                       checksum INTEGER NOT NULL);
    CREATE TABLE node(key BLOB PRIMARY KEY, value BLOB NOT NULL, checksum INTEGER NOT NULL)
      WITHOUT ROWID;
    COMMIT;)",
                                           directory.is_durable() ? "FULL" : "OFF", application_id,
                                           data_format_version)
                                   .c_str());
  std::filesystem::rename(unfinished, file);
  directory.sync();
}

} // namespace

database open_database(const data_directory& directory) try {
  const auto file = directory.file(database_name);
  if (!std::filesystem::exists(file) && std::filesystem::exists(directory.file(wal_name)))
    throw directory.damaged(database_name, "it is missing, though its log is there");
  if (!std::filesystem::exists(file))
    create_database(directory);
  // SQLite would take that for a new database, and delete the log.
  if (std::filesystem::file_size(file) == 0)
    throw directory.damaged(database_name, "the file is empty");
  if (const auto damage = damage_in_wal(directory.file(wal_name)))
    throw directory.damaged(wal_name, *damage);
  database opened{file};
  if (opened.ask("PRAGMA application_id") != std::to_string(application_id))
    throw directory.damaged(database_name, "it is not a database of homonym");
  if (const auto version = opened.ask("PRAGMA user_version");
      version != std::to_string(data_format_version))
    throw environment_error{
        fmt::format("{} has format version {}, but this homonym knows only version {}; run a newer "
                    "one. Nothing was changed",
                    printable(file, 200), version, data_format_version)};
  // A damaged index would make a decided key look undecided, so no size is too large for this.
  if (const auto found = opened.ask("PRAGMA integrity_check(1)"); found != "ok")
    throw directory.damaged(database_name, printable(found.substr(found.rfind('\n') + 1), 120));
  opened.execute(directory.is_durable() ? "PRAGMA synchronous = FULL" : "PRAGMA synchronous = OFF");
  // `damage_in_wal` counts on pages in rising order, which a spill would break.
  opened.execute("PRAGMA journal_mode = WAL; PRAGMA journal_size_limit = 16777216;"
                 "PRAGMA secure_delete = OFF; PRAGMA cache_spill = OFF; SELECT 1 FROM node");
  return opened;
} catch (const sqlite_error& failure) {
  throw directory.failed(database_name, failure);
}

database open_for_reading(const data_directory& directory) try {
  database opened{directory.file(database_name)};
  opened.execute("PRAGMA query_only = ON; SELECT 1 FROM node");
  return opened;
} catch (const sqlite_error& failure) {
  throw directory.failed(database_name, failure);
}

} // namespace homonym
