#pragma once

#include <functional>

#include <homonym/internal/runtime/base/descriptor.hpp>
#include <homonym/internal/runtime/cluster/replica/ledger/ledger_head.hpp>

// A backup is one file with a cluster's decisions. docs/formats.md gives the layout.
namespace homonym {

inline constexpr std::uint8_t backup_format_version = 1;

/// Describes the source of a restore: a backup, or the data directory of a stopped node.
struct ledger_origin {
  std::string cluster;
  revision_number revision = 0; ///< The source has every decision up to and including this.
  std::uint64_t decisions = 0;
  duration taken_at{}; ///< Since the Unix epoch.

  /// Keys after `revision` that the source had voted on but not seen decided. A backup has none.
  std::vector<std::string> guessed_keys;

  static void fields(auto& self, auto&& visit) {
    visit(self.cluster, self.revision, self.decisions, self.taken_at);
  }
};

using row_consumer = std::function<void(std::span<const ledger_row>)>;

/// Writes a backup to a temporary file, which `finish` renames. Throws an `environment_error`.
class backup_writer {
public:
  explicit backup_writer(const std::string& path);
  backup_writer(const backup_writer&) = delete;
  backup_writer& operator=(const backup_writer&) = delete;
  ~backup_writer();

  /// Rows must come in revision order, and at most one page of a listing in each call.
  void add(std::vector<ledger_row> rows);
  void finish(const ledger_origin& origin);

private:
  void write(std::string_view bytes);
  [[noreturn]] void fail() const;

  std::string path_;
  std::string unfinished_;
  descriptor file_;
};

/// Passes the rows of a backup to `take`. Throws an `input_error` if the file is not a backup, and
/// an `environment_error` if it is damaged or has a newer format. `take` may already have received
/// some rows by then.
ledger_origin read_backup(const std::string& path, const row_consumer& take);

} // namespace homonym
