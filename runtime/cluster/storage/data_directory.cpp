#include <fcntl.h>
#include <filesystem>
#include <sys/file.h>
#include <unistd.h>

#include <fmt/format.h>

#include <homonym/internal/runtime/base/phrases.hpp>
#include <homonym/internal/runtime/base/text_file.hpp>
#include <homonym/internal/runtime/cluster/storage/data_directory.hpp>

namespace homonym {
namespace {

namespace fs = std::filesystem;

constexpr int application_id = 0x484d4e59; // "HMNY"

/// Reading a larger file whole would make a restart slow. Its rows are checked as they are used.
constexpr std::uintmax_t largest_file_checked_whole = std::uintmax_t{16} << 20U;

void create_tables(database& fresh) {
  fresh.execute(fmt::format(R"(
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
                            application_id, data_format_version)
                    .c_str());
}

void sync_folder(const fs::path& folder) {
  const descriptor opened{::open(folder.c_str(), O_RDONLY | O_CLOEXEC)};
  fsync(opened.get());
}

/// Under another name first, so that a file with the real name is never half made.
void create_file(const std::string& file) {
  const auto unfinished = file + ".new";
  for (const auto& leftover : {unfinished, unfinished + "-journal", file + "-wal", file + "-shm"})
    fs::remove(leftover);
  {
    database fresh{unfinished};
    create_tables(fresh);
  }
  fs::rename(unfinished, file);
  sync_folder(fs::path{file}.parent_path());
  sync_folder(fs::path{file}.parent_path() / "..");
}

descriptor lock_folder(const std::string& path) {
  if (path.empty())
    return descriptor{};
  const auto refuse = [&path](std::string_view why) {
    return environment_error{
        fmt::format("cannot use the data directory {}: {}", printable(path, 200), why)};
  };
  std::error_code error;
  if (fs::create_directories(path, error))
    fs::permissions(path, fs::perms::owner_all, error);
  if (error)
    throw refuse(error.message());
  // The lock is on the directory itself, so it leaves nothing behind and cannot be deleted.
  descriptor lock{::open(path.c_str(), O_RDONLY | O_DIRECTORY | O_CLOEXEC)};
  if (lock.get() < 0 || flock(lock.get(), LOCK_EX | LOCK_NB) != 0)
    throw refuse(errno == EWOULDBLOCK ? "it is locked by a running node; give each its own"
                                      : system_error_text());
  return lock;
}

} // namespace

data_directory::data_directory(const std::string& path)
    : file_(path.empty() ? "" : (fs::absolute(path) / "homonym.db").string()),
      lock_(lock_folder(path)), database_(open()) {}

database data_directory::open() try {
  if (is_durable() && !fs::exists(file_))
    create_file(file_);
  if (is_durable() && fs::file_size(file_) == 0)
    throw damaged("the file is empty");
  database opened{file_};
  if (!is_durable()) {
    opened.execute("PRAGMA journal_mode = MEMORY; PRAGMA synchronous = OFF");
    create_tables(opened);
    return opened;
  }
  opened.execute("PRAGMA locking_mode = EXCLUSIVE");
  if (opened.ask("PRAGMA application_id") != std::to_string(application_id))
    throw damaged("it is not a database of homonym");
  if (const auto version = opened.ask("PRAGMA user_version");
      version != std::to_string(data_format_version))
    throw environment_error{
        fmt::format("{} has format version {}, but this homonym knows only version {}; run a newer "
                    "one. Nothing was changed",
                    printable(file_, 200), version, data_format_version)};
  const bool small = fs::file_size(file_) <= largest_file_checked_whole;
  if (const auto found =
          opened.ask(small ? "PRAGMA integrity_check(1)" : "PRAGMA quick_check(votes)");
      found != "ok")
    throw damaged(printable(found.substr(found.rfind('\n') + 1), 120));
  opened.execute("PRAGMA journal_mode = WAL; PRAGMA synchronous = FULL;"
                 "PRAGMA journal_size_limit = 16777216; PRAGMA secure_delete = OFF");
  return opened;
} catch (const sqlite_error& failure) {
  if (failure.may_pass())
    throw environment_error{
        fmt::format("cannot open {}: {}", printable(file_, 200), failure.what())};
  throw damaged(failure.what());
}

environment_error data_directory::damaged(std::string_view why) const {
  return environment_error{fmt::format(
      "{} is corrupt: {}. It was left as it is. To rejoin as an observer, move the directory away",
      is_durable() ? printable(file_, 200) : "the temporary database", why)};
}

} // namespace homonym
