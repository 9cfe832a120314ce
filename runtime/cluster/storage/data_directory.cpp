#include <array>
#include <fcntl.h>
#include <filesystem>
#include <sys/file.h>
#include <sys/stat.h>
#include <unistd.h>

#include <fmt/format.h>

#include <homonym/internal/runtime/base/phrases.hpp>
#include <homonym/internal/runtime/base/text_file.hpp>
#include <homonym/internal/runtime/cluster/storage/data_directory.hpp>

namespace homonym {
namespace {

namespace fs = std::filesystem;

environment_error unusable(const std::string& path, std::string_view why) {
  return environment_error{
      fmt::format("cannot use the data directory {}: {}", printable(path, 200), why)};
}

/// Tries locations in the order that SQLite uses for its temporary files, and /dev/shm last, since
/// a disk is preferable to memory.
std::string make_temporary_folder() {
  const std::array<const char*, 6> places{
      std::getenv("SQLITE_TMPDIR"), std::getenv("TMPDIR"), "/var/tmp", "/tmp", ".", "/dev/shm"};
  for (const auto* place : places)
    if (auto path = fmt::format("{}/homonym-XXXXXX", place != nullptr ? place : "");
        place != nullptr && *place != '\0' && mkdtemp(path.data()) != nullptr)
      return fs::absolute(path);
  throw environment_error{"there is no place for temporary files; set TMPDIR, or give --data-dir"};
}

std::string make_folder(const std::string& path) {
  std::error_code error;
  if (fs::create_directories(path, error))
    fs::permissions(path, fs::perms::owner_all, error);
  if (error)
    throw unusable(path, error.message());
  return fs::absolute(path);
}

std::optional<std::pair<dev_t, ino_t>> identity_of(const std::string& path) {
  struct stat found {};
  if (stat(path.c_str(), &found) != 0)
    return std::nullopt;
  return std::pair{found.st_dev, found.st_ino};
}

} // namespace

data_directory::data_directory(const std::string& path)
    : is_durable_(!path.empty()), path_(is_durable_ ? make_folder(path) : make_temporary_folder()) {
  require_access();
  // Lock the directory itself, so that there is no lock file to be left behind or deleted.
  lock_ = descriptor{::open(path_.c_str(), O_RDONLY | O_DIRECTORY | O_CLOEXEC)};
  if (lock_.get() < 0 || flock(lock_.get(), LOCK_EX | LOCK_NB) != 0)
    throw unusable(path_, errno == EWOULDBLOCK ? "it is locked by a running node; give each its own"
                                               : system_error_text());
}

data_directory::~data_directory() {
  if (!is_durable_ && lock_.get() >= 0)
    settle({});
}

// Checks permissions up front. SQLite would open an unwritable file as read-only, and fail later
// with a misleading error.
void data_directory::require_access() const {
  const auto require = [this](const std::string& path, int wanted) {
    struct stat found {};
    if (stat(path.c_str(), &found) != 0 ||
        faccessat(AT_FDCWD, path.c_str(), wanted, AT_EACCESS) == 0)
      return;
    const auto why = system_error_text();
    throw unusable(path_, fmt::format("{}: {}; its owner is user {} and its mode {:03o}, and this "
                                      "node runs as user {}",
                                      printable(path, 200), why, found.st_uid,
                                      found.st_mode & 0777U, geteuid()));
  };
  require(path_, R_OK | W_OK | X_OK);
  for (const auto& entry : fs::directory_iterator{path_})
    if (entry.path().filename().string().starts_with("homonym."))
      require(entry.path(), R_OK | W_OK);
}

void data_directory::sync() const {
  if (!is_durable_)
    return;
  if (fsync(lock_.get()) != 0 && errno != EINVAL)
    throw unusable(path_, system_error_text());
  // Sync the parent too, but ignore errors: if we have no access to it, we have not changed it.
  fsync(descriptor{::open(file("..").c_str(), O_RDONLY | O_CLOEXEC)}.get());
}

void data_directory::distrust_cache_of(std::string_view name) const {
  const descriptor opened{::open(file(name).c_str(), O_RDONLY | O_CLOEXEC)};
  if (opened.get() >= 0 && fdatasync(opened.get()) != 0)
    throw unusable(path_, system_error_text());
  posix_fadvise(opened.get(), 0, 0, POSIX_FADV_DONTNEED);
}

void data_directory::settle(std::initializer_list<std::string_view> names) {
  if (!is_durable_) {
    std::error_code ignored;
    fs::remove_all(path_, ignored);
    lock_ = descriptor{};
    return;
  }
  for (const auto name : names)
    watched_[file(name)] = identity_of(file(name)).value_or(std::pair<dev_t, ino_t>{});
}

std::optional<std::string> data_directory::loss() const {
  for (const auto& [path, identity] : watched_)
    if (identity_of(path) != identity)
      return printable(path, 200) + " has been deleted, moved or replaced";
  return std::nullopt;
}

bool data_directory::may_have_changed() {
  struct stat found {};
  fstat(lock_.get(), &found);
  const std::pair<std::int64_t, std::int64_t> latest{found.st_ctim.tv_sec, found.st_ctim.tv_nsec};
  return std::exchange(changed_at_, latest) != latest;
}

damaged_file data_directory::damaged(std::string_view name, std::string_view why) const {
  return {is_durable_ ? fmt::format("{} is corrupt: {}. It was left as it is. To rejoin as a "
                                    "spare, move the directory away",
                                    printable(file(name), 200), why)
                      : fmt::format("the temporary database is corrupt: {}", why),
          name, why};
}

void data_directory::fail(std::string_view name, const sqlite_error& failure) const {
  if (failure.cause() == sqlite_cause::damage)
    throw damaged(name, printable(failure.what(), 200));
  throw environment_error{
      fmt::format("cannot use {}: {}", printable(file(name), 200), failure.what())};
}

} // namespace homonym
