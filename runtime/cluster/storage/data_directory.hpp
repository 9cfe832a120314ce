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

/// The folder of a node's files, made if need be, and locked. It words what is wrong with them.
class data_directory {
public:
  /// An empty path gives a temporary folder. Throws an `environment_error`.
  explicit data_directory(const std::string& path);
  data_directory(const data_directory&) = delete;
  data_directory& operator=(const data_directory&) = delete;
  ~data_directory();

  bool is_durable() const { return is_durable_; }
  std::string file(std::string_view name) const { return path_ + '/' + std::string{name}; }

  /// Makes the names of the files durable.
  void sync() const;

  /// Makes the next read of a file give what is really on the disk. After a failed sync, the cache
  /// may hold more.
  void distrust_cache_of(std::string_view name) const;

  /// Call once all files are open. A temporary folder is removed, so that no crash can leave it
  /// behind. Of a durable one, `loss` watches these files from now on.
  void settle(std::initializer_list<std::string_view> names);

  /// Why what is written now would not be found at the next start, if so. Writes to a deleted file
  /// go on succeeding.
  std::optional<std::string> loss() const;

  /// A cheap sign, not a sure one, that files have come or gone since the last call.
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
