#pragma once

#include <map>
#include <optional>
#include <string>
#include <sys/types.h>

#include <homonym/internal/runtime/base/descriptor.hpp>
#include <homonym/internal/runtime/base/errors.hpp>
#include <homonym/internal/runtime/cluster/storage/sqlite.hpp>

namespace homonym {

class damaged_file : public environment_error {
public:
  damaged_file(const std::string& text, std::string_view file, std::string_view reason)
      : environment_error(text), name(file), why(reason) {}

  std::string name;
  std::string why;
};

/// Creates a node's data directory if needed, and locks it. Also builds the error messages about
/// the files in it.
class data_directory {
public:
  /// An empty path gives a temporary folder. Throws an `environment_error`.
  explicit data_directory(const std::string& path);
  data_directory(const data_directory&) = delete;
  data_directory& operator=(const data_directory&) = delete;
  ~data_directory();

  bool is_durable() const { return is_durable_; }
  std::string file(std::string_view name) const { return path_ + '/' + std::string{name}; }

  /// Syncs the directory, which makes the creation, renaming and removal of files durable.
  void sync() const;

  /// Syncs a file and drops it from the page cache, so that the next read returns what is on the
  /// disk. After a failed sync, the cache may hold data that never got there.
  void distrust_cache_of(std::string_view name) const;

  /// Call once all files are open. A temporary directory is removed now, so that no crash can leave
  /// it behind. In a durable directory, `loss` checks the named files from now on.
  void settle(std::initializer_list<std::string_view> names);

  /// Returns a message if a file passed to `settle` has been deleted, moved or replaced. Writes to
  /// such a file still succeed, but the next start would not find them.
  std::optional<std::string> loss() const;

  /// Whether files seem to have been added or removed since the last call. The check is cheap, but
  /// may miss a change.
  bool may_have_changed();

  damaged_file damaged(std::string_view name, std::string_view why) const;
  [[noreturn]] void fail(std::string_view name, const sqlite_error& failure) const;

private:
  void require_access() const;

  bool is_durable_;
  std::string path_;
  descriptor lock_;
  std::pair<std::int64_t, std::int64_t> changed_at_;
  std::map<std::string, std::pair<dev_t, ino_t>> watched_;
};

} // namespace homonym
