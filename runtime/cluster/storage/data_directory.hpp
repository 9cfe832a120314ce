#pragma once

#include <string>

#include <homonym/internal/runtime/base/descriptor.hpp>
#include <homonym/internal/runtime/base/errors.hpp>
#include <homonym/internal/runtime/cluster/storage/sqlite.hpp>

namespace homonym {

inline constexpr int data_format_version = 1;

/// A locked directory with a database of this version in it, made if need be. Anything else is
/// refused with an `environment_error`, and left as it was.
class data_directory {
public:
  /// An empty path gives a temporary database, which is never synced.
  explicit data_directory(const std::string& path);

  database& contents() { return database_; }
  bool is_durable() const { return !file_.empty(); }

  environment_error damaged(std::string_view why) const;

private:
  database open();

  std::string file_;
  descriptor lock_;
  database database_;
};

} // namespace homonym
