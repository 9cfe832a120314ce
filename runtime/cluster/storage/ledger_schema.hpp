#pragma once

#include <homonym/internal/runtime/cluster/replica/ports/disk_port.hpp>
#include <homonym/internal/runtime/cluster/storage/sqlite.hpp>

// The tables of data formats 2 and 3. docs/formats.md describes them.
namespace homonym {

inline constexpr int data_format_version = 3;
inline constexpr int application_id = 0x484d4e59; // "HMNY"
inline constexpr std::string_view database_name = "homonym.db";
inline constexpr std::string_view wal_name = "homonym.db-wal";

inline constexpr const char* ledger_tables = R"(
  CREATE TABLE decisions(revision INTEGER PRIMARY KEY, step INTEGER NOT NULL, key BLOB NOT NULL,
                         value BLOB NOT NULL, checksum INTEGER NOT NULL);
  CREATE TABLE keys(key BLOB PRIMARY KEY, revision INTEGER NOT NULL) WITHOUT ROWID;
  CREATE TABLE legacy(place INTEGER PRIMARY KEY, round INTEGER NOT NULL, key BLOB NOT NULL UNIQUE,
                      value BLOB NOT NULL, checksum INTEGER NOT NULL);
  CREATE TABLE summary(one INTEGER PRIMARY KEY, value BLOB NOT NULL, checksum INTEGER NOT NULL);)";

/// The one row of `summary`.
struct ledger_summary {
  std::uint64_t salt = 0;
  journal_mark reached;
  std::optional<ledger_head> head;
  revision_number last_row = 0;
  std::uint64_t rows = 0;
  std::uint64_t digest_of_keys = 0; ///< The sum of `checksum_of` over the table `keys`.
  std::uint64_t legacy_decisions = 0;
  std::uint64_t legacy_votes = 0;
  lease_changes leases;

  static void fields(auto& self, auto&& visit) {
    visit(self.salt, self.reached, self.head, self.last_row, self.rows, self.digest_of_keys,
          self.legacy_decisions, self.legacy_votes, self.leases);
  }
};

/// The CRC-32 of the concatenated parts.
std::uint64_t checksum_of(std::initializer_list<std::string_view> parts);

/// The checksum of a row of `decisions` or `legacy`. For a row of `keys`, pass only `first` and
/// `key`, with 0 and "" for the others.
std::uint64_t checksum_of(std::uint64_t first, std::uint64_t second, std::string_view key,
                          std::string_view held);

/// Inserts `rows` into `decisions` and `keys`, and updates `next` to account for them.
void insert_rows(database& into, std::span<const ledger_row> rows, ledger_summary& next);

void save_summary(database& into, const ledger_summary& summary);

} // namespace homonym
