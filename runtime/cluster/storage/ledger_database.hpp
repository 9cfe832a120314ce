#pragma once

#include <homonym/internal/runtime/cluster/storage/database_file.hpp>
#include <homonym/internal/runtime/cluster/storage/ledger_schema.hpp>

namespace homonym {

/// The ledger as saved in SQLite. Corruption throws an `environment_error`, while a write that the
/// system refuses returns a `disk_trouble`. One thread may do lookups while another saves and
/// scans.
class ledger_database {
public:
  /// A file up to this size is checked in full at startup. In a larger one only the keys are
  /// checked then, and each row is checked when it is read.
  static constexpr std::uintmax_t largest_file_checked_whole = std::uintmax_t{16} << 20U;

  ledger_database(const data_directory& directory, const replica_settings& settings,
                  std::uint64_t salt_if_new);

  /// Must not be used while `save` is running.
  const ledger_summary& summary() const { return summary_; }

  /// Lets SQLite checkpoint its WAL on close. Until this is called, closing writes nothing.
  void accept() { writer_.allow_checkpoint_on_close(); }

  /// Sets the format version to 3. A directory of format 2 needs no other change. Call this before
  /// writing anything that an earlier release could not read.
  void mark_as_current();

  // For the thread that does lookups.
  std::optional<ledger_row> find(const decision_key& key);
  std::optional<value> find_legacy_decision(const decision_key& key);
  std::optional<legacy_entry> legacy_at(std::uint64_t place);

  // For the thread that saves and scans.
  std::optional<disk_trouble> save(const ledger_checkpoint& changes);
  disk_events::scanned scan(row_query asked);
  void release_memory() { writer_.release_memory(); }

private:
  template <class Work>
  auto reading(Work work) const;

  statement prepare(database& connection, const char* sql);
  void load_summary();
  void check_contents();

  /// Returns the last revision that it has looked at.
  revision_number scan_in_order(const row_query& asked, std::size_t most_looked_at,
                                row_selection& found);
  revision_number start_of_last_rows(const row_query& asked);
  void scan_by_key(const row_query& asked, revision_number after, row_selection& found);

  const data_directory& directory_;
  database writer_;
  database reader_; // Closed first, so that the writer can checkpoint the WAL when it closes.
  ledger_summary summary_;
  std::uint64_t legacy_entries_ = 0;
  statement find_revision_;
  statement find_row_;
  statement find_legacy_;
  statement legacy_at_;
  statement rows_after_;
  statement rows_with_prefix_;
};

} // namespace homonym
