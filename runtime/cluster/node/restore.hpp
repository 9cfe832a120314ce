#pragma once

#include <homonym/internal/runtime/cluster/storage/backup_file.hpp>

namespace homonym {

struct restored_cluster {
  ledger_origin source;
  std::string cluster;
  revision_number revision = 0; ///< The revision that the new cluster continues from.
};

/// Creates the first data directory of a new cluster from a backup or a stopped node's directory.
/// On failure it throws and leaves `data_dir` empty. Without `cluster`, the old name is kept.
restored_cluster restore(const std::string& from, const std::string& data_dir, std::size_t size,
                         const std::optional<std::string>& cluster);

} // namespace homonym
