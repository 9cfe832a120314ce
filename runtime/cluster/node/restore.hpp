#pragma once

#include <homonym/internal/runtime/cluster/storage/backup_file.hpp>

namespace homonym {

struct restored_cluster {
  ledger_origin source;
  std::string cluster;
  revision_number revision = 0; ///< Where it goes on from.
};

/// Makes the first directory of a new cluster from a backup or a stopped node's directory, or
/// throws and leaves it empty. Without a `cluster`, the name stays.
restored_cluster restore(const std::string& from, const std::string& data_dir, std::size_t size,
                         const std::optional<std::string>& cluster);

} // namespace homonym
