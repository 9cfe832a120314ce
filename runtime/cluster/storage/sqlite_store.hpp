#pragma once

#include <optional>
#include <string>

#include <homonym/internal/actors/link/decision_store.hpp>
#include <homonym/internal/runtime/cluster/storage/database_file.hpp>
#include <homonym/internal/runtime/cluster/storage/vote_rows.hpp>

namespace homonym {

/// A node's decisions, votes and identity. Every row has a checksum. Damage throws an
/// `environment_error`; a write that the machine refuses only fails.
///
/// After loading, one thread may write while another calls `find` and `read_log`.
class sqlite_store final : public decision_store {
public:
  /// An empty path keeps decisions in a temporary file, and no votes.
  explicit sqlite_store(const std::string& directory);

  contents load() override;
  bool commit(const batch& changes) override;
  std::optional<value> find(const decision_key& key) override;
  std::vector<msg::decide> read_log(std::uint64_t after, std::size_t most,
                                    std::size_t most_bytes) override;

  /// An entry is some bytes under a name.
  std::optional<std::string> load_entry(std::string_view name);

  /// With `forget_votes`, all votes go in the same transaction.
  bool save_entry(std::string_view name, std::string_view bytes, bool forget_votes = false);

  /// Why the last write failed.
  const std::optional<sqlite_error>& trouble() const { return trouble_; }
  const data_directory& directory() const { return directory_; }

private:
  template <class Work>
  auto reading(Work work);
  template <class Work>
  bool writing(Work work);

  statement prepare(database& connection, const char* sql);
  std::string_view checked_value(const statement& row) const;
  std::vector<resumption> load_votes();

  data_directory directory_;
  database writer_;
  database reader_; // Closed first, so that the writer can fold the log in.
  statement begin_;
  statement touch_first_page_;
  statement commit_;
  statement find_;
  statement read_log_;
  statement append_;
  statement put_votes_;
  statement drop_votes_;
  statement put_node_;
  vote_rows vote_rows_;
  std::uint64_t last_vote_row_ = 0;
  std::uint64_t logged_ = 0;
  std::uint64_t logged_when_positions_saved_ = 0;
  std::optional<sqlite_error> trouble_;
};

} // namespace homonym
