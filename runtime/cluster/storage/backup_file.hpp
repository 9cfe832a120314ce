#pragma once

#include <functional>

#include <homonym/internal/runtime/base/descriptor.hpp>
#include <homonym/internal/runtime/cluster/replica/ledger/ledger_head.hpp>

// One file with a cluster's decisions. docs/formats.md has the bytes.
namespace homonym {

inline constexpr std::uint8_t backup_format_version = 1;

/// Of a backup, or of whatever else a cluster is restored from.
struct ledger_origin {
  std::string cluster;
  revision_number revision = 0; ///< It has every decision through this.
  std::uint64_t decisions = 0;
  duration taken_at{}; ///< Since the Unix epoch.

  /// Keys after `revision` that the source had only voted on. A backup has none.
  std::vector<std::string> guessed_keys;

  static void fields(auto& self, auto&& visit) {
    visit(self.cluster, self.revision, self.decisions, self.taken_at);
  }
};

using row_consumer = std::function<void(std::span<const ledger_row>)>;

/// Writes under another name until `finish`. Throws an `environment_error`.
class backup_writer {
public:
  explicit backup_writer(const std::string& path);
  backup_writer(const backup_writer&) = delete;
  backup_writer& operator=(const backup_writer&) = delete;
  ~backup_writer();

  /// In the order of their revisions, and no more than a page of a list.
  void add(std::vector<ledger_row> rows);
  void finish(const ledger_origin& origin);

private:
  void write(std::string_view bytes);
  [[noreturn]] void fail() const;

  std::string path_;
  std::string unfinished_;
  descriptor file_;
};

/// Throws an `input_error` if it is no backup, and an `environment_error` if it is damaged or
/// newer, by which time `take` may have had some rows.
ledger_origin read_backup(const std::string& path, const row_consumer& take);

} // namespace homonym
