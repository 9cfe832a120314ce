#include <filesystem>
#include <fstream>

#include <fmt/format.h>

#include <homonym/internal/messages/wire.hpp>
#include <homonym/internal/runtime/base/phrases.hpp>
#include <homonym/internal/runtime/base/text_file.hpp>
#include <homonym/internal/runtime/cluster/replica/ports/saved_identity.hpp>
#include <homonym/internal/runtime/cluster/storage/database_file.hpp>
#include <homonym/internal/runtime/cluster/storage/format_1.hpp>
#include <homonym/internal/runtime/cluster/storage/journal_files.hpp>
#include <homonym/internal/runtime/cluster/storage/wal_check.hpp>

namespace homonym {
namespace {

bool has_file(const data_directory& directory, std::string_view name) {
  return std::filesystem::exists(directory.file(name));
}

void remove_leftover_journal(const data_directory& directory) {
  for (const auto name : journal_names)
    std::filesystem::remove(directory.file(name));
  directory.sync();
}

/// Reads the version straight from the file header. The WAL must be checked before SQLite opens the
/// database, since SQLite would silently ignore damage in it.
bool looks_like_format_1(const data_directory& directory) {
  std::string header(64, '\0');
  std::ifstream{directory.file(database_name), std::ios::binary}.read(header.data(),
                                                                      std::ssize(header));
  return header.back() == 1;
}

database open_existing(const data_directory& directory) {
  // SQLite would treat an empty file as a new database, and delete the WAL.
  if (std::filesystem::file_size(directory.file(database_name)) == 0)
    throw directory.damaged(database_name, "the file is empty");
  directory.distrust_cache_of(wal_name);
  if (const auto damage = damage_in_wal(directory.file(wal_name), looks_like_format_1(directory)))
    throw directory.damaged(wal_name, *damage);
  database opened{directory.file(database_name)};
  if (opened.ask("PRAGMA application_id") != std::to_string(application_id))
    throw directory.damaged(database_name, "it is not a database of homonym");
  return opened;
}

void convert_format_1(const data_directory& directory, const replica_settings& settings,
                      std::uint64_t salt, database old) {
  require_sound_pages(directory, old);
  auto entries = entries_of_format_1(old);
  for (const auto& [name, bytes] : entries)
    if (name == identity_entry && settings.size > 0)
      from_wire<saved_identity>(bytes).require(settings.cluster, settings.size, settings.data_dir);
  create_database(directory, unfinished_database, salt,
                  [&](database& fresh, ledger_summary& summary) {
                    copy_legacy(old, fresh, summary);
                    // Checkpoint and remove the old WAL, or SQLite would replay it onto the new
                    // database.
                    if (old.ask("PRAGMA journal_mode = DELETE") != "delete")
                      throw sqlite_error{sqlite_cause::system, "its log cannot be folded in"};
                    return entries;
                  });
}

} // namespace

void create_database(
    const data_directory& directory, std::string_view unfinished_name, std::uint64_t salt,
    const std::function<std::vector<named_entry>(database&, ledger_summary&)>& fill) {
  // An existing journal may be discarded only if an unfinished database lies beside it. Otherwise
  // it holds votes.
  if (!has_file(directory, unfinished_database) && !has_file(directory, unfinished_restore) &&
      (has_file(directory, journal_names[0]) || has_file(directory, journal_names[1])))
    throw directory.damaged(database_name, "it is missing, or older than the journal beside it");
  const bool was_interrupted = has_file(directory, unfinished_restore);
  try {
    // Truncate the file instead of removing it, so that no crash leaves the directory looking new.
    write_file(directory.file(unfinished_name), "");
    remove_leftover_journal(directory);
    if (unfinished_name != unfinished_database)
      std::filesystem::remove(directory.file(unfinished_database));
    database fresh{directory.file(unfinished_name)};
    fresh.execute(fmt::format("PRAGMA journal_mode = OFF; PRAGMA synchronous = {};"
                              "PRAGMA cache_size = -32000; BEGIN; PRAGMA application_id = {};"
                              "PRAGMA user_version = {}; {}",
                              directory.is_durable() ? "FULL" : "OFF", application_id,
                              data_format_version, ledger_tables)
                      .c_str());
    ledger_summary summary{salt, {1, 1}};
    const auto entries = fill(fresh, summary);
    save_summary(fresh, summary);
    fresh.execute("COMMIT");
    directory.sync();
    if (directory.is_durable())
      journal_files::create(directory, first_frame(entries, salt));
  } catch (const std::exception&) {
    remove_leftover_journal(directory);
    if (was_interrupted)
      std::filesystem::resize_file(directory.file(unfinished_name), 0);
    else
      std::filesystem::remove(directory.file(unfinished_name));
    throw;
  }
  directory.sync();
  std::filesystem::rename(directory.file(unfinished_name), directory.file(database_name));
  directory.sync();
}

database open_database(const data_directory& directory, const replica_settings& settings,
                       std::uint64_t salt_if_new) try {
  if (has_file(directory, unfinished_restore))
    throw environment_error{fmt::format("{} is left from a restore that was interrupted; run "
                                        "`homonym restore` on that directory again",
                                        printable(directory.file(unfinished_restore), 200))};
  if (!has_file(directory, database_name) && has_file(directory, wal_name))
    throw directory.damaged(database_name, "it is missing, though its log is there");
  if (!has_file(directory, database_name))
    create_database(directory, unfinished_database, salt_if_new,
                    [](auto&, auto&) { return std::vector<named_entry>{}; });
  auto opened = open_existing(directory);
  if (opened.ask("PRAGMA user_version") == "1") {
    convert_format_1(directory, settings, salt_if_new, std::move(opened));
    opened = open_existing(directory);
  }
  // An earlier run may have been killed before it had synced the rename.
  directory.sync();
  if (const auto version = opened.ask("PRAGMA user_version");
      version != "2" && version != std::to_string(data_format_version))
    throw environment_error{
        fmt::format("{} has format version {}, but this homonym knows only up to version {}; run a "
                    "newer one. Nothing was changed",
                    printable(directory.file(database_name), 200), version, data_format_version)};
  opened.execute(directory.is_durable() ? "PRAGMA synchronous = FULL" : "PRAGMA synchronous = OFF");
  opened.execute("PRAGMA journal_mode = WAL; PRAGMA journal_size_limit = 16777216;"
                 "PRAGMA secure_delete = OFF; SELECT 1 FROM summary");
  return opened;
} catch (const sqlite_error& failure) {
  directory.fail(database_name, failure);
} catch (const wire_error& failure) {
  throw directory.damaged(database_name, failure.what());
}

database open_for_reading(const data_directory& directory) try {
  database opened{directory.file(database_name)};
  opened.execute("PRAGMA query_only = ON; PRAGMA cache_size = -600; SELECT 1 FROM summary");
  return opened;
} catch (const sqlite_error& failure) {
  directory.fail(database_name, failure);
}

void require_sound_pages(const data_directory& directory, database& opened) {
  if (const auto found = opened.ask("PRAGMA integrity_check(1)"); found != "ok")
    throw directory.damaged(database_name, printable(found.substr(found.rfind('\n') + 1), 120));
}

} // namespace homonym
