#pragma once

#include <optional>
#include <string>

#include <homonym/internal/actors/link/decision_store.hpp>
#include <homonym/internal/runtime/cluster/storage/data_directory.hpp>
#include <homonym/internal/runtime/cluster/storage/vote_rows.hpp>

namespace homonym {

/// A node's decisions, votes and identity. Every row has a checksum. Damage throws an
/// `environment_error`; a write that finds no room only fails.
class sqlite_store final : public decision_store {
public:
  /// An empty path keeps decisions in a temporary file, and no votes.
  explicit sqlite_store(const std::string& directory);

  contents load() override;
  bool commit(const batch& changes) override;
  std::optional<value> find(const decision_key& key) override;
  std::vector<msg::decide> read_log(std::uint64_t after, std::size_t most,
                                    std::size_t most_bytes) override;

  std::optional<std::string> load_identity();

  /// With `forget_votes`, the votes of the old identity go in the same transaction.
  bool save_identity(std::string_view identity, bool forget_votes);

  /// Why the last write failed. Empty if it did not.
  const std::string& trouble() const { return trouble_; }
  std::uint64_t commits() const { return commits_; }
  bool is_durable() const { return directory_.is_durable(); }

private:
  template <class Work>
  auto reading(Work work);
  template <class Work>
  bool writing(Work work);

  statement prepare(const char* sql);
  std::string_view checked_value(const statement& row) const;
  std::optional<std::string> node_entry(std::string_view key);

  std::vector<resumption> load_votes();

  data_directory directory_;
  statement begin_;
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
  std::uint64_t commits_ = 0;
  std::string trouble_;
};

} // namespace homonym
